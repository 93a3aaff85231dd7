using MicrogridEngine.Model;

namespace MicrogridEngine.Checking;

/// <summary>Checks and prices a generator's plan.</summary>
internal static class GeneratorCheck
{
    private static readonly NamedLimit Status = new("status", (where, _) =>
        $"{where} does not have the status to which it is committed"
    );
    private static readonly NamedLimit Available = new("available", (where, _) =>
        $"{where} is on while it is not available"
    );
    private static readonly NamedLimit MustRun = new("must_run", (where, _) => $"{where} is off while it must run");
    private static readonly NamedLimit MinUp = new("min_up", (where, amount) =>
        $"{where} stops {amount} before its minimum up time ends"
    );
    private static readonly NamedLimit MinDown = new("min_down", (where, amount) =>
        $"{where} starts {amount} before its minimum down time ends"
    );
    public static readonly NamedLimit Ramp = new("ramp", (where, amount) =>
        $"the power of {where} changes by {amount} more than its ramp allows"
    );

    public static void Run(Generator unit, DeviceSchedule plan, CheckContext context, double tolerance)
    {
        double costPerHour = 0,
            fuelPerHour = 0;
        double[]? headroomKw = context.HeadroomOn(unit.Carrier);
        ReadOnlySpan<FuelPoint> curve = unit.FuelPoints.AsSpan();
        double[]? litres = context.Meter(Reading.Litres);
        for (int step = 0; step < context.Steps; step++)
        {
            double on = plan.On[step] ? 1 : 0;
            context.RequirePower(step, unit.Name, plan.PKw[step], on * unit.PMinKw, on * unit.PMaxKw, tolerance);
            context.RequireReactive(
                step,
                unit.Name,
                plan.QKvar[step],
                on * unit.QMinKvar,
                on * unit.QMaxKvar,
                tolerance
            );
            if (unit.Available[step] == 0 ? plan.On[step] : unit.MustRun[step] == 1 && !plan.On[step])
            {
                context.Report(step, plan.On[step] ? Available : MustRun, unit.Name, 1, "");
            }

            costPerHour += curve.IsEmpty ? (unit.CostPerKwh * plan.PKw[step]) + (unit.CostPerHour * on) : 0;
            headroomKw?[step] += on * Math.Max(0, unit.PMaxKw + unit.WithheldKw - plan.PKw[step]);
            context.FormingUnits[step] += unit.HoldsIsland && plan.On[step] ? 1 : 0;
            context.Emit(step, unit.Co2KgPerKwh, plan.PKw[step]);
            double burnt = curve.IsEmpty || !plan.On[step] ? 0 : FuelAt(curve, plan.PKw[step]);
            fuelPerHour += burnt;
            litres?[step] = burnt;
        }

        context.Charge(
            CostCategories.Generation,
            context.StepHours * (costPerHour + (fuelPerHour * (unit.FuelPricePerLitre ?? 1)))
        );
        if (!unit.FuelLitresPerHour.IsEmpty)
        {
            context.FuelLitres[unit.Name] = context.StepHours * fuelPerHour;
        }

        CheckSwitches(unit, plan, context);
        if (unit.RampKwPerMinute is { } ramp)
        {
            CheckRamp(unit, plan, context, ramp * context.StepMinutes, tolerance);
        }
    }

    /// <summary>The curve at a power, on the straight line between the points on either side.</summary>
    private static double FuelAt(ReadOnlySpan<FuelPoint> curve, double kw)
    {
        for (int right = 1; right < curve.Length; right++)
        {
            if (kw <= curve[right].Kw)
            {
                double share = (kw - curve[right - 1].Kw) / (curve[right].Kw - curve[right - 1].Kw);
                return double.Lerp(curve[right - 1].PerHour, curve[right].PerHour, Math.Max(0, share));
            }
        }

        return curve[^1].PerHour;
    }

    private static bool IsForcedOff(Generator unit, DeviceSchedule plan, int step) =>
        unit.Available[step] == 0 && !plan.On[step];

    private static void CheckSwitches(Generator unit, DeviceSchedule plan, CheckContext context)
    {
        if (context.Rules.FirstStepStatus.TryGetValue(unit.Name, out bool committed) && plan.On[0] != committed)
        {
            context.Report(0, Status, unit.Name, 1, "");
        }

        double[]? starts = context.Meter(Reading.Starts);
        bool on = unit.Initial.On;
        double firstFreeStep = unit.Initial.Minutes is { } spent ? context.StepsToLast(LeastMinutes(on) - spent) : 0;
        for (int step = 0; step < context.Steps; step++)
        {
            if (plan.On[step] == on)
            {
                continue;
            }

            if (step < firstFreeStep && !IsForcedOff(unit, plan, step))
            {
                context.Report(
                    step,
                    on ? MinUp : MinDown,
                    unit.Name,
                    (firstFreeStep - step) * context.StepMinutes,
                    "minutes"
                );
            }

            on = !on;
            starts?[step] = on ? 1 : 0;
            firstFreeStep = step + context.StepsToLast(LeastMinutes(on));
            context.Charge(on ? CostCategories.Start : CostCategories.Stop, on ? unit.StartCost : unit.StopCost);
        }

        double LeastMinutes(bool running) => running ? unit.MinUpMinutes : unit.MinDownMinutes;
    }

    private static void CheckRamp(
        Generator unit,
        DeviceSchedule plan,
        CheckContext context,
        double rampKw,
        double tolerance
    )
    {
        bool wasOn = unit.Initial.On;
        double? before =
            !wasOn ? 0
            : unit.Initial.PKw is { } power ? Math.Clamp(power, unit.PMinKw, unit.PMaxKw)
            : null;
        for (int step = 0; step < context.Steps; step++)
        {
            if (before is { } known && !IsForcedOff(unit, plan, step))
            {
                double room = plan.On[step] == wasOn ? rampKw : Math.Max(rampKw, unit.PMinKw);
                context.RequireWithin(step, Ramp, unit.Name, plan.PKw[step] - known, -room, room, tolerance, "kW");
            }

            (wasOn, before) = (plan.On[step], plan.PKw[step]);
        }
    }
}
