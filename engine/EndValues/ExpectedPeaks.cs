namespace MicrogridEngine.EndValues;

/// <summary>
/// A plan of a few hours would rather run a generator, or shed load, than pay a month's demand charge, and would choose so all month.
/// In closed loop it is therefore told that the peak which the month will reach anyway is paid for.
/// </summary>
internal static class ExpectedPeaks
{
    private const double DaysWithoutCalendar = 30;

    /// <summary>The window with its share of each demand charge. A higher peak serves the rest of the month too, but only on its heavier days.</summary>
    public static MicrogridCase WithShareOfCharges(MicrogridCase ahead)
    {
        double days = ahead.Start?.Clock is { } now ? DateTime.DaysInMonth(now.Year, now.Month) - now.Day + 1 - now.TimeOfDay.TotalDays : DaysWithoutCalendar;
        double windowsLeft = Math.Max(1, 24 * days / (ahead.HorizonSteps * ahead.StepHours));
        return MapCharges(ahead, charge => charge with { PerKw = charge.PerKw / Math.Sqrt(windowsLeft) });
    }

    /// <summary>The window with these rises of its peaks, by charge, already paid for.</summary>
    public static MicrogridCase WithRisesPaid(MicrogridCase window, Dictionary<string, double> risesKw) =>
        MapCharges(window, charge => charge with { PeakSoFarKw = charge.PeakSoFarKw + Math.Max(0, risesKw.GetValueOrDefault(charge.Field!)) });

    private static MicrogridCase MapCharges(MicrogridCase window, Func<DemandCharge, DemandCharge> map) =>
        window.Grid is MarketGrid market ? window with { Grid = market.WithCharges(market.Charges.Select(map)) } : window;
}
