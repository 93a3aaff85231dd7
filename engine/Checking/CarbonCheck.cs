namespace MicrogridEngine;

/// <summary>Counts and prices the CO2 of a schedule, and holds it to the cap.</summary>
internal static class CarbonCheck
{
    public static void Run(MicrogridCase window, Schedule schedule, Audit audit)
    {
        double dirtiest = window.Generators.Select(unit => unit.Co2KgPerKwh).Append(window.Grid is MarketGrid market ? DeviceSize.Peak(market.Co2KgPerKwh) : 0).Max();
        double cap = window.Carbon?.CapKg ?? double.PositiveInfinity, tolerance = audit.SiteTolerance * audit.Steps * audit.StepHours * dirtiest;
        int? passedIn = null;
        for (int step = 0; step < audit.Steps && dirtiest > 0; step++)
        {
            audit.Co2Kg += KgIn(window, schedule, step);
            passedIn ??= audit.Co2Kg > cap + tolerance ? step : null;
        }

        audit.Charge(CostCategories.Carbon, window.Carbon is { } carbon ? carbon.PricePerKg * audit.Co2Kg : 0);
        if (passedIn is not null)
        {
            audit.Report(passedIn.Value, Limits.CarbonCap, Limits.WholeSite, audit.Co2Kg - cap, "kg");
        }
    }

    public static double KgIn(MicrogridCase window, Schedule schedule, int step)
    {
        double kgPerHour = window.Grid is MarketGrid market ? market.Co2KgPerKwh[step] * Math.Max(0, schedule.Grid.PKw[step]) : 0;
        foreach (Generator unit in window.Generators)
        {
            kgPerHour += unit.Co2KgPerKwh * schedule.Devices[unit.Name].PKw[step];
        }

        return window.StepHours * kgPerHour;
    }
}
