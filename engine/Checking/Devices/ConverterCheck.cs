using System.Collections.Immutable;

namespace MicrogridEngine.Checking;

/// <summary>
/// Checks and prices a converter's plan as that of a generator. There is one signed power in each step, so it never
/// runs both ways at once.
/// </summary>
internal static class ConverterCheck
{
    public static void Run(Converter converter, DeviceSchedule plan, CheckContext context, double tolerance)
    {
        Generator unit = converter.Unit;
        GeneratorCheck.Run(unit, Throughput(converter, plan), context, tolerance);
        if (converter is { Reversible: true, RampKwPerMinute: { } ramp })
        {
            CheckReversals(converter, plan, context, ramp * context.StepMinutes, tolerance);
        }

        if (converter.ToElectricity is { } route && context.HeadroomOn(unit.Carrier) is { } spareKw)
        {
            // While it draws electricity, it can first stop doing that and then run the other way at full power.
            double drawing = route.From == converter.Input ? -1 : 1;
            context.ConvertibleHeadroom.Add(
                (route, [.. spareKw.Select((kw, step) => kw + (2 * Math.Max(0, drawing * plan.PKw[step])))])
            );
        }
    }

    /// <summary>The plan with the power that it takes in, whichever way it runs.</summary>
    public static DeviceSchedule Throughput(Converter converter, DeviceSchedule plan) =>
        converter.Reversible ? plan with { PKw = ImmutableArray.CreateRange(plan.PKw, Math.Abs) } : plan;

    /// <summary>The kW that it gives one of its carriers at a power. It is negative for what it takes in.</summary>
    public static double Supplied(Converter converter, string carrier, double kw) =>
        (carrier == converter.Input, converter.Reversible && kw < 0) switch
        {
            (true, false) => 0 - kw,
            (false, false) => kw * converter.Outputs[carrier],
            (true, true) => -kw * converter.Outputs.Values.Single(),
            (false, true) => kw,
        };

    /// <summary>A change of direction passes through nothing, so both powers count against the ramp.</summary>
    private static void CheckReversals(
        Converter converter,
        DeviceSchedule plan,
        CheckContext context,
        double rampKw,
        double tolerance
    )
    {
        double before = converter.Initial is { On: true, PKw: { } kw }
            ? (kw < 0 ? -1 : 1) * Math.Clamp(Math.Abs(kw), converter.PMinKw, converter.PMaxKw)
            : 0;
        for (int step = 0; step < context.Steps; before = plan.On[step] ? plan.PKw[step] : 0, step++)
        {
            if (plan.On[step] && before * plan.PKw[step] < 0)
            {
                double change = plan.PKw[step] - before;
                context.RequireWithin(
                    step,
                    GeneratorCheck.Ramp,
                    converter.Name,
                    change,
                    -rampKw,
                    rampKw,
                    tolerance,
                    "kW"
                );
            }
        }
    }
}
