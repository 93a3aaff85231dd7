namespace MicrogridEngine.Checking;

/// <summary>Adds up and prices the CO2 that the devices' checks have published, and holds it to the cap.</summary>
internal static class CarbonCheck
{
    public static void Run(Carbon? carbon, CheckContext context)
    {
        double cap = carbon?.CapKg ?? double.PositiveInfinity;
        double tolerance = context.SiteTolerance * context.Steps * context.StepHours * context.DirtiestKgPerKwh;
        int? passedIn = null;
        for (int step = 0; step < context.Steps; step++)
        {
            context.Co2Kg += context.StepHours * context.Co2KgPerHour[step];
            passedIn ??= context.Co2Kg > cap + tolerance ? step : null;
        }

        context.Charge(CostCategories.Carbon, carbon is null ? 0 : carbon.PricePerKg * context.Co2Kg);
        if (passedIn is not null)
        {
            context.Report(passedIn.Value, Limits.CarbonCap, Limits.WholeSite, context.Co2Kg - cap, "kg");
        }
    }
}
