namespace MicrogridEngine;

/// <summary>Checks and prices a load's plan.</summary>
internal static class LoadCheck
{
    private static readonly NamedLimit PowerFactor = new("power_factor", (where, amount) => $"the reactive power of {where} is {amount} from being shed in proportion");

    public static void Run(Load load, DeviceSchedule plan, Audit audit, double tolerance)
    {
        if (load.Kind == LoadKind.Critical)
        {
            CheckCritical(load, plan, audit, tolerance);
        }
        else
        {
            CheckInterruptible(load, plan, audit, tolerance);
        }
    }

    private static void CheckCritical(Load load, DeviceSchedule plan, Audit audit, double tolerance)
    {
        for (int step = 0; step < audit.Steps; step++)
        {
            double wanted = load.PKw[step], wantedReactive = load.QKvar[step], unserved = wanted - Math.Max(plan.PKw[step], 0);
            audit.RequirePower(step, load.Name, plan.PKw[step], Math.Min(wanted, 0), wanted, tolerance);
            if (unserved > tolerance)
            {
                // Reactive power that goes with the load is part of the same fault.
                audit.Report(step, Limits.CriticalLoad, load.Name, unserved, "kW");
                audit.RequireReactiveShare(step, load.Name, plan.QKvar[step], wantedReactive, tolerance);
                audit.UnservedKwh += audit.StepHours * unserved;
                audit.Charge(CostCategories.Unserved, audit.Penalties.Critical * audit.StepHours * unserved);
            }
            else
            {
                audit.RequireReactive(step, load.Name, plan.QKvar[step], wantedReactive, wantedReactive, tolerance);
            }
        }
    }

    private static void CheckInterruptible(Load load, DeviceSchedule plan, Audit audit, double tolerance)
    {
        double shedKw = 0;
        for (int step = 0; step < audit.Steps; step++)
        {
            double wanted = load.PKw[step], wantedReactive = load.QKvar[step], shed = wanted - plan.PKw[step];
            audit.RequirePower(step, load.Name, plan.PKw[step], 0, wanted, tolerance);
            audit.RequireReactiveShare(step, load.Name, plan.QKvar[step], wantedReactive, tolerance);

            // Cross-multiplied, so that a load of almost no active power does not magnify its rounding.
            double skew = Math.Abs((plan.QKvar[step] * wanted) - (plan.PKw[step] * wantedReactive));
            if (!load.ShedReactiveFreely && wanted > 0 && skew > tolerance * Math.Max(wanted, Math.Abs(wantedReactive)))
            {
                audit.Report(step, PowerFactor, load.Name, skew / wanted, "kvar");
            }

            shedKw += Audit.Beyond(shed, tolerance);
        }

        audit.ShedKwh += audit.StepHours * shedKw;
        audit.Charge(CostCategories.Shedding, (load.PenaltyPerKwh ?? audit.Penalties.Interruptible) * audit.StepHours * shedKw);
    }
}
