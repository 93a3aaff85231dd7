using MicrogridEngine.Model;

namespace MicrogridEngine.Checking;

/// <summary>
/// Checks and prices a pump's plan. It works the level out from the power alone, and shares no arithmetic with the
/// pump's model, so that a mistake in either shows as a disagreement.
/// </summary>
internal static class PumpCheck
{
    public const string ShortfallCost = "water_shortfall";

    private static readonly NamedLimit Overflow = new("overflow", (where, amount) =>
        $"{where} overfills its tank by {amount}"
    );

    public static DeviceQuantity Level { get; } = new("level_m3", "level", "Water in tanks", "m³");

    public static NamedAmount Shortfall { get; } =
        new("water_shortfall_m3", "Water shortfall", "m³", amount => $"Tanks fall {amount} m³ short of their targets.");

    public static void Run(Pump pump, DeviceSchedule plan, CheckContext context, double tolerance)
    {
        double level = pump.InitialM3;
        double toleranceM3 = tolerance * pump.M3PerKwh * context.StepHours * context.Steps;
        for (int step = 0; step < context.Steps; step++)
        {
            context.RequirePower(step, pump.Name, plan.PKw[step], 0, pump.PMaxKw, tolerance);
            context.RequireReactive(step, pump.Name, plan.QKvar[step], 0, 0, tolerance);

            level += pump.M3PerKwh * plan.PKw[step] * context.StepHours;
            context.RequireWithin(
                step,
                Overflow,
                pump.Name,
                level,
                double.MinValue,
                pump.CapacityM3,
                toleranceM3,
                "m³"
            );
            context.RequireStated(step, pump.Name, Level, plan[Level].AsSpan(), level, toleranceM3);

            double missing = CheckContext.Beyond(pump.TargetM3[step] - level, toleranceM3);
            context.Add(Shortfall, missing);
            context.Charge(ShortfallCost, pump.PenaltyPerM3(context.Penalties) * missing);
        }
    }
}
