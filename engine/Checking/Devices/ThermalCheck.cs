namespace MicrogridEngine.Checking;

/// <summary>Checks and prices a thermal load's plan. Its temperatures follow from its powers.</summary>
internal static class ThermalCheck
{
    public const string DiscomfortCost = "discomfort";

    private const double ToleranceC = 1e-4;

    public static DeviceQuantity Temperature { get; } = new("temperature_c", "temperature", "Temperatures", "°C");

    public static NamedAmount Discomfort { get; } =
        new("discomfort_c_hours", "Discomfort", "°C h", amount =>
            $"Thermal loads spend {amount} degree-hours outside their bands."
        );

    public static void Run(ThermalLoad load, DeviceSchedule plan, CheckContext context, double tolerance)
    {
        ReadOnlySpan<double> stated = plan[Temperature].AsSpan();
        double kept = Math.Exp(-context.StepHours * load.LossKwPerC / load.CapacityKwhPerC),
            temperature = load.TInitialC,
            outsideInAll = 0;
        for (int step = 0; step < context.Steps; step++)
        {
            double power = plan.PKw[step];
            bool isOff = power <= load.PMinKw / 2;
            context.RequirePower(step, load.Name, power, isOff ? 0 : load.PMinKw, isOff ? 0 : load.PMaxKw, tolerance);
            context.RequireReactive(step, load.Name, plan.QKvar[step], 0, 0, tolerance);

            // T[t] = kept * T[t-1] + (1 - kept) * (ambient + cop * power / loss), which is exact for a steady power.
            temperature =
                (kept * temperature) + ((1 - kept) * (load.AmbientC[step] + (load.Cop * power / load.LossKwPerC)));
            context.RequireStated(
                step,
                load.Name,
                Temperature,
                stated,
                temperature,
                ToleranceC + (CheckContext.RelativeTolerance * Math.Abs(temperature))
            );
            double outside = Math.Max(0, load.TMinC[step] - temperature) + Math.Max(0, temperature - load.TMaxC[step]);
            outsideInAll += CheckContext.Beyond(outside, ToleranceC);
        }

        context.Add(Discomfort, context.StepHours * outsideInAll);
        context.Charge(DiscomfortCost, load.PenaltyPerCHour * context.StepHours * outsideInAll);
    }
}
