namespace MicrogridEngine.Checking;

/// <summary>Checks and prices a custom device's plan, by asking the device.</summary>
internal static class CustomCheck
{
    public const string Cost = "custom_devices";

    public static void Run(CustomDevice device, DeviceSchedule plan, CheckContext context, double tolerance)
    {
        context.HoldsEveryOutage |= device.HoldsIsland;
        for (int step = 0; step < context.Steps; step++)
        {
            context.RequirePower(step, device.Name, plan.PKw[step], -device.MaxDrawKw, device.MaxSupplyKw, tolerance);
            context.RequireReactive(step, device.Name, plan.QKvar[step], 0, 0, tolerance);
        }

        if (
            device.Check(device.HorizonIn(context.Steps, context.StepMinutes), plan.PKw.AsSpan()) is { } cost
            && double.IsFinite(cost)
        )
        {
            context.Charge(Cost, cost);
        }
        else
        {
            // The device says only that it refuses, so the amount is the most that it is asked for.
            context.Report(0, Limits.Profile, device.Name, plan.PKw.Max(Math.Abs), "kW");
        }
    }
}
