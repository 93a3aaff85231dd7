using MicrogridEngine.Model;

namespace MicrogridEngine.Checking;

/// <summary>
/// Prices a demand charge as a meter would: it averages the import through each interval, and keeps each month's
/// highest.
/// </summary>
internal static class DemandCheck
{
    public static void Run(DemandCharge charge, MicrogridCase window, DeviceSchedule exchange, CheckContext context)
    {
        BillingClock clock = new(window);
        int month = clock.MonthAt(clock.Begins(0));
        double paidKw = charge.PeakSoFarKw,
            peakKw = paidKw;
        int? peakStep = null;
        OpenInterval? open = charge.Open;
        for (int step = 0; step < context.Steps; step++)
        {
            double importKw = exchange.PKw[step] > 0 ? exchange.PKw[step] : 0;
            for (long now = clock.Begins(step), stepEnd = clock.Begins(step + 1); now < stepEnd; )
            {
                if (clock.MonthAt(now) != month)
                {
                    BillMonth();
                    (month, paidKw, peakKw, peakStep) = (clock.MonthAt(now), 0, 0, null);
                }

                long ends = clock.IntervalEnd(now, step, charge.MinutesIn(window)),
                    span = Math.Min(ends, stepEnd) - now;
                open = open is null
                    ? new(importKw, span, charge.When[step] == 1, ends)
                    : new(
                        open.MeanKw + ((importKw - open.MeanKw) * span / (open.Ticks + span)),
                        open.Ticks + span,
                        open.Counts || charge.When[step] == 1,
                        ends
                    );
                now += span;
                if (now == ends || (step == context.Steps - 1 && !charge.WaitsForIntervalEnd))
                {
                    (peakKw, peakStep) = open.Counts && open.MeanKw > peakKw ? (open.MeanKw, step) : (peakKw, peakStep);
                    open = null;
                }
            }
        }

        BillMonth();
        context.DemandMeters[charge.Field!] = new(month, peakKw, open);

        void BillMonth()
        {
            DemandPeak peak = new(
                charge.Field!,
                BillingClock.NameOf(month),
                peakKw,
                peakStep,
                charge.PerKw * (peakKw - paidKw)
            );
            context.DemandPeaks.Add(peak);
            context.Charge(CostCategories.Demand, peak.Cost);
        }
    }
}
