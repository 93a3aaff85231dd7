using MicrogridEngine.Model;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>
/// An interval of a demand charge. Its mean import is <c>PastKw</c> plus a share of some periods' imports, and
/// <c>PaidKw</c> is its month's peak so far.
/// </summary>
internal sealed record DemandInterval(int Month, double PaidKw, double PastKw, (int Step, double Share)[] Shares)
{
    /// <summary>
    /// The intervals that count along one scenario's periods, which by default are the window's steps. One that the
    /// horizon cuts short has the mean of the part that is known.
    /// </summary>
    public static IEnumerable<DemandInterval> AllOf(DemandCharge charge, MicrogridCase window, Period[]? path = null)
    {
        path ??= PeriodTable.Of(window).All;
        BillingClock clock = new(window);
        int firstMonth = clock.MonthAt(clock.Begins(0)),
            at = 0;
        (int Month, int Step) lastWithinStep = (-1, -1);
        OpenInterval? past = charge.Open;
        for (long from = clock.Begins(0), last = clock.Begins(path[^1].EndStep); from < last; past = null)
        {
            long to = Math.Min(last, clock.IntervalEnd(from, path[at].EndStep - 1, charge.MinutesIn(window)));
            double length = to - from + (past?.Ticks ?? 0);
            int month = clock.MonthAt(from);
            List<(int Step, double Share)> shares = [];
            while (from < to)
            {
                long periodEnds = clock.Begins(path[at].EndStep),
                    next = Math.Min(to, periodEnds);
                shares.Add((path[at].Index, (next - from) / length));
                (from, at) = (next, next == periodEnds ? at + 1 : at);
            }

            // Intervals that lie within one period all have its import, so one stands for them.
            bool isWithinStep = shares.Count == 1 && past is null,
                isRepeat = isWithinStep && lastWithinStep == (month, shares[0].Step);
            lastWithinStep = isWithinStep ? (month, shares[0].Step) : lastWithinStep;
            if (!isRepeat && (past?.Counts is true || shares.Exists(part => charge.When[part.Step] == 1)))
            {
                yield return new(
                    month,
                    month == firstMonth ? charge.PeakSoFarKw : 0,
                    past is null ? 0 : past.MeanKw * past.Ticks / length,
                    [.. shares]
                );
            }
        }
    }

    public double MeanOf(IReadOnlyList<double> gridKw) =>
        PastKw + Shares.Sum(part => part.Share * Math.Max(0, gridKw[part.Step]));
}
