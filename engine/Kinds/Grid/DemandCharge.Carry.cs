namespace MicrogridEngine;

public sealed partial record DemandCharge
{
    /// <summary>The charge as it enters a window, given its meter. A new month begins with no peak.</summary>
    internal DemandCharge Resume(DemandMeter meter, BillingClock clock)
    {
        // Steps may have been skipped since, and the interval have ended in them.
        long now = clock.Begins(0);
        bool isOpen = meter.Open?.Ends > now;
        double peak = Math.Max(meter.PeakKw, !isOpen && meter.Open is { Counts: true } ended ? ended.MeanKw : 0);
        return this with { PeakSoFarKw = meter.Month == clock.MonthAt(now) ? peak : 0, Open = isOpen ? meter.Open : null };
    }

    /// <summary>
    /// The charges that a redispatch of the first step sees. The peak that the plan will reach anyway is as good as paid for, so only
    /// import that would lift an interval above it costs anything.
    /// </summary>
    internal IEnumerable<DemandCharge> Commit(Plan plan)
    {
        IReadOnlyList<double> planned = plan.Schedule.Grid.PKw;
        foreach (IGrouping<int, Interval> month in IntervalsIn(plan.Forecast).GroupBy(interval => interval.Month))
        {
            double peak = month.Max(interval => Math.Max(interval.PaidKw, interval.MeanOf(planned)));
            (double FreeKw, double Share)[] now = [.. month.Where(interval => interval.Shares[0].Step == 0)
                .Select(interval => (Math.Max(0, planned[0]) + ((peak - interval.MeanOf(planned)) / interval.Shares[0].Share), interval.Shares[0].Share))];
            if (now.Length > 0 && now.Min() is var (freeKw, share))
            {
                yield return new() { Field = Field, IsByStep = true, PerKw = share * PerKw, PeakSoFarKw = freeKw };
            }
        }
    }
}
