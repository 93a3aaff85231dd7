using System.Collections.Immutable;
using MicrogridEngine.Model;

namespace MicrogridEngine.Checking;

/// <summary>
/// A demand charge as a meter would read it: it averages the import through each interval, and keeps each month's
/// highest.
/// </summary>
/// <param name="Peaks">By month, from the first.</param>
/// <param name="OpeningKw">The kW that had been billed in the first month before the window.</param>
/// <param name="Meter">What it has recorded at the end.</param>
internal sealed record DemandReading(DemandPeak[] Peaks, double OpeningKw, DemandMeter Meter)
{
    /// <summary>
    /// Reads a charge. <paramref name="isMonthOpen"/> says that a ratchet's floor is already paid for.
    /// </summary>
    public static DemandReading Of(
        DemandCharge charge,
        MicrogridCase window,
        ImmutableArray<double> gridKw,
        bool isMonthOpen
    )
    {
        (List<(int Month, double Kw, int? Step)> peaks, OpenInterval? open) = Walk(charge, window, gridKw);
        double openingKw = Math.Max(charge.PeakSoFarKw, isMonthOpen ? FloorKw(0) : 0);
        return new(
            [.. peaks.Select(Priced)],
            openingKw,
            new(peaks[^1].Month, peaks[^1].Kw, open)
            {
                PastKw = charge.Ratchet is { LookbackMonths: var kept }
                    ? [.. (charge.PastKw ?? []).Concat(peaks.SkipLast(1).Select(peak => peak.Kw)).TakeLast(kept)]
                    : null,
            }
        );

        double FloorKw(int index) =>
            charge.Ratchet?.Share
                * charge
                    .RatchetSources(index, peaks[0].Month, peaks.Count)
                    .Select(source => source < 0 ? charge.PastPeakKw(source) : peaks[source].Kw)
                    .Append(0)
                    .Max()
            ?? 0;

        DemandPeak Priced((int Month, double Kw, int? Step) peak, int index)
        {
            double billedKw = Math.Max(peak.Kw, FloorKw(index)),
                cost = BillingMonth.IsAmong(peak.Month, charge.Months)
                    ? Billing.Tiered(charge.PerKw, charge.Tiers, index == 0 ? openingKw : 0, billedKw)
                    : 0;
            return new(charge.Field!, BillingClock.NameOf(peak.Month), peak.Kw, peak.Step, cost)
            {
                BilledKw = billedKw,
            };
        }
    }

    private static (List<(int Month, double Kw, int? Step)> Peaks, OpenInterval? Open) Walk(
        DemandCharge charge,
        MicrogridCase window,
        ImmutableArray<double> gridKw
    )
    {
        BillingClock clock = new(window);
        List<(int Month, double Kw, int? Step)> peaks = [(clock.MonthAt(clock.Begins(0)), charge.PeakSoFarKw, null)];
        OpenInterval? open = charge.Open;
        for (int step = 0; step < window.HorizonSteps; step++)
        {
            double importKw = gridKw[step] > 0 ? gridKw[step] : 0;
            for (long now = clock.Begins(step), stepEnd = clock.Begins(step + 1); now < stepEnd; )
            {
                if (clock.MonthAt(now) is var month && month != peaks[^1].Month)
                {
                    peaks.Add((month, 0, null));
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
                if (now == ends || (step == window.HorizonSteps - 1 && !charge.WaitsForIntervalEnd))
                {
                    peaks[^1] = open.Counts && open.MeanKw > peaks[^1].Kw ? (month, open.MeanKw, step) : peaks[^1];
                    open = null;
                }
            }
        }

        return (peaks, open);
    }
}
