namespace MicrogridEngine.Checking;

/// <summary>Checks and prices a load's plan.</summary>
internal static class LoadCheck
{
    private static readonly NamedLimit PowerFactor = new("power_factor", (where, amount) =>
        $"the reactive power of {where} is {amount} from being shed in proportion"
    );

    public static void Run(Load load, DeviceSchedule plan, CheckContext context, double tolerance)
    {
        if (load.Kind == LoadKind.Critical)
        {
            CheckCritical(load, plan, context, tolerance);
        }
        else
        {
            CheckInterruptible(load, plan, context, tolerance);
        }
    }

    private static void CheckCritical(Load load, DeviceSchedule plan, CheckContext context, double tolerance)
    {
        for (int step = 0; step < context.Steps; step++)
        {
            double wanted = load.PKw[step],
                wantedReactive = load.QKvar[step],
                unserved = wanted - Math.Max(plan.PKw[step], 0);
            context.RequirePower(step, load.Name, plan.PKw[step], Math.Min(wanted, 0), wanted, tolerance);
            if (unserved > tolerance)
            {
                // Reactive power that goes with the load is part of the same fault.
                context.Report(step, Limits.CriticalLoad, load.Name, unserved, "kW");
                context.RequireReactiveShare(step, load.Name, plan.QKvar[step], wantedReactive, tolerance);
                context.UnservedKwh += context.StepHours * unserved;
                context.Charge(CostCategories.Unserved, context.Penalties.Critical * context.StepHours * unserved);
            }
            else
            {
                context.RequireReactive(step, load.Name, plan.QKvar[step], wantedReactive, wantedReactive, tolerance);
            }
        }
    }

    private static void CheckInterruptible(Load load, DeviceSchedule plan, CheckContext context, double tolerance)
    {
        double shedKw = 0;
        for (int step = 0; step < context.Steps; step++)
        {
            double wanted = load.PKw[step],
                wantedReactive = load.QKvar[step],
                shed = wanted - plan.PKw[step];
            context.RequirePower(step, load.Name, plan.PKw[step], 0, wanted, tolerance);
            context.RequireReactiveShare(step, load.Name, plan.QKvar[step], wantedReactive, tolerance);

            // Cross-multiplied, so that a load of almost no active power does not magnify its rounding.
            double skew = Math.Abs((plan.QKvar[step] * wanted) - (plan.PKw[step] * wantedReactive));
            if (!load.ShedReactiveFreely && wanted > 0 && skew > tolerance * Math.Max(wanted, Math.Abs(wantedReactive)))
            {
                context.Report(step, PowerFactor, load.Name, skew / wanted, "kvar");
            }

            shedKw += CheckContext.Beyond(shed, tolerance);
        }

        context.ShedKwh += context.StepHours * shedKw;
        context.Charge(
            CostCategories.Shedding,
            (load.PenaltyPerKwh ?? context.Penalties.Interruptible) * context.StepHours * shedKw
        );
    }
}
