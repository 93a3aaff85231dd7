namespace MicrogridEngine;

/// <summary>Adds up and prices the CO2 that the devices' checks have published, and holds it to the cap.</summary>
internal static class CarbonCheck
{
    public static void Run(Carbon? carbon, Audit audit)
    {
        double cap = carbon?.CapKg ?? double.PositiveInfinity;
        double tolerance = audit.SiteTolerance * audit.Steps * audit.StepHours * audit.DirtiestKgPerKwh;
        int? passedIn = null;
        for (int step = 0; step < audit.Steps; step++)
        {
            audit.Co2Kg += audit.StepHours * audit.Co2KgPerHour[step];
            passedIn ??= audit.Co2Kg > cap + tolerance ? step : null;
        }

        audit.Charge(CostCategories.Carbon, carbon is null ? 0 : carbon.PricePerKg * audit.Co2Kg);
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
