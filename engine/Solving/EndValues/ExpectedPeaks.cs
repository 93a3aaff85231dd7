namespace MicrogridEngine.Solving;

/// <summary>
/// A plan of a few hours would rather run a generator, or shed load, than pay a month's demand charge, and would choose
/// so all month. In closed loop it is therefore told that the peak which the month will reach anyway is paid for.
/// </summary>
internal static class ExpectedPeaks
{
    private const double DaysWithoutCalendar = 30;

    // At 1, every day left would use a higher peak as today does; at 0, none would.
    private const double Sharing = 0.75;

    /// <summary>
    /// The window with its share of each demand charge. A higher peak serves the rest of the month too, but only on its
    /// heavier days.
    /// </summary>
    public static MicrogridCase WithShareOfCharges(MicrogridCase ahead)
    {
        double days = ahead.Start?.Clock is { } now
            ? DateTime.DaysInMonth(now.Year, now.Month) - now.Day + 1 - now.TimeOfDay.TotalDays
            : DaysWithoutCalendar;
        double windowsLeft = Math.Max(1, 24 * days / (ahead.HorizonSteps * ahead.StepHours));
        return MapCharges(ahead, charge => charge with { PerKw = charge.PerKw / Math.Pow(windowsLeft, Sharing) });
    }

    /// <summary>The window with these rises of its peaks, by charge, already paid for.</summary>
    public static MicrogridCase WithRisesPaid(MicrogridCase window, Dictionary<string, double> risesKw) =>
        MapCharges(window, charge =>
            charge with
            {
                PeakSoFarKw = charge.PeakSoFarKw + Math.Max(0, risesKw.GetValueOrDefault(charge.Field!)),
            }
        );

    /// <summary>Warns of a case that has this short sight, and nothing to cure it.</summary>
    public static IEnumerable<string> Warnings(MicrogridCase site)
    {
        double hours = site.HorizonSteps * site.StepHours,
            cheapest = site
                .Generators.Where(unit => unit.PMaxKw > 0)
                .Select(UsualPrice.Best)
                .Concat(
                    site.Loads.Where(load => load.Kind == LoadKind.Interruptible)
                        .Select(load => load.PenaltyPerKwh ?? site.Penalties.InterruptibleLoadPerKwh)
                        .OfType<double>()
                )
                .DefaultIfEmpty(double.PositiveInfinity)
                .Min();
        if (
            !AutoEndValues.AreWanted(site)
            && (site.Grid as MarketGrid)?.Charges.FirstOrDefault(charge =>
                charge.PeakSoFarKw == 0 && charge.PerKw > cheapest * hours
            )
                is { } dear
        )
        {
            yield return $"grid.{dear.Field}: within one horizon it is cheaper to generate or to shed load "
                + "than to raise the peak, so plans may do that all month. "
                + "Set peak_so_far_kw to the peak that you expect, or a store's end_value_per_kwh to \"auto\".";
        }
    }

    private static MicrogridCase MapCharges(MicrogridCase window, Func<DemandCharge, DemandCharge> map) =>
        window.Grid is MarketGrid market
            ? window with
            {
                Grid = market.WithCharges(market.Charges.Select(map)),
            }
            : window;
}
