using MicrogridEngine.Model;

namespace MicrogridEngine.Checking;

/// <summary>
/// Checks and prices a store's plan. Its energy follows from its net power, so charging and discharging at once gains
/// nothing.
/// </summary>
internal static class StorageCheck
{
    public static void Run(Storage store, DeviceSchedule plan, CheckContext context, double tolerance)
    {
        double deliveredKw = 0;
        int formingUnits = store.GridForming && store.HoldsIsland ? 1 : 0;
        context.HoldsEveryOutage |= store.HoldsIsland;
        for (int step = 0; step < context.Steps; step++)
        {
            context.RequirePower(step, store.Name, plan.PKw[step], -store.ChargeKw, store.DischargeKw, tolerance);
            context.RequireReactive(step, store.Name, plan.QKvar[step], store.QMinKvar, store.QMaxKvar, tolerance);
            context.FormingUnits[step] += formingUnits;
            deliveredKw += Math.Max(plan.PKw[step], 0);
        }

        context.Charge(CostCategories.Wear, store.WearPerKwh * context.StepHours * deliveredKw);
        CheckEnergy(store, plan, context, tolerance);
    }

    private static void CheckEnergy(Storage store, DeviceSchedule plan, CheckContext context, double powerTolerance)
    {
        double capacity = Math.Max(DeviceSize.Peak(store.EMaxKwh), store.EInitialKwh),
            tolerance = context.EnergyTolerance(capacity, store.EInitialKwh, powerTolerance);
        ReadOnlySpan<double> stated = plan.EKwh.AsSpan();
        double[]? headroomKw = context.HeadroomOn(store.Carrier);
        double[]? metered = context.Meter(Reading.Energy);
        bool isSoft = context.Rules.SoftEnergyTargets;
        double initial = store.EInitialKwh,
            energy = initial,
            lowestFloor = initial,
            shortfall = 0;
        double kept = Math.Pow(1 - store.SelfDischargePerHour, context.StepHours),
            idle = initial,
            toppedUp = initial;
        bool floorIsWidened = !isSoft,
            ceilingIsWidened = true;
        for (int step = 0; step < context.Steps; step++)
        {
            double power = plan.PKw[step];
            ChargeCurveCheck.Run(store.ChargeCurve, energy, -power, context, (step, store.Name), powerTolerance);

            // e[t] = kept * e[t-1] - hours * (discharge / its efficiency - charge * its efficiency)
            energy =
                (kept * energy)
                - (
                    context.StepHours * (power > 0 ? power / store.DischargeEfficiency : power * store.ChargeEfficiency)
                );

            // A store may begin outside a limit. That limit is then widened to the initial energy, until it first
            // tightens.
            double floor = store.EMinKwh[step],
                ceiling = store.EMaxKwh[step];
            floorIsWidened &= step == 0 || floor <= (1 + Storage.LimitRounding) * store.EMinKwh[step - 1];
            ceilingIsWidened &=
                ceiling >= (1 - Storage.LimitRounding) * (step == 0 ? store.EMaxBeforeKwh : store.EMaxKwh[step - 1]);
            if (store.SelfDischargePerHour > 0)
            {
                // A store that leaks cannot always hold its initial energy, so a widened floor sinks to what charging
                // can keep.
                double chargeKw = Carriers.HasFirmSupply(context.Window, store.Carrier, step)
                    ? Math.Min(store.ChargeKw, ChargeCurveCheck.MostKw(store.ChargeCurve, toppedUp))
                    : 0;
                toppedUp = Math.Min(
                    initial,
                    (kept * toppedUp) + (context.StepHours * store.ChargeEfficiency * chargeKw)
                );
                idle *= kept;
                lowestFloor = Math.Min(lowestFloor, idle);
            }

            floor = floorIsWidened ? Math.Min(floor, toppedUp) : floor;
            ceiling = ceilingIsWidened ? Math.Max(ceiling, initial) : ceiling;
            lowestFloor = Math.Min(lowestFloor, floor);
            headroomKw?[step] += Math.Max(
                0,
                Math.Min(store.DischargeKw - power, (energy - floor) * store.DischargeEfficiency / context.StepHours)
            );
            context.RequireWithin(
                step,
                energy > ceiling ? Limits.MaxEnergy : Limits.MinEnergy,
                store.Name,
                energy,
                isSoft ? lowestFloor : floor,
                ceiling,
                tolerance,
                "kWh"
            );
            shortfall += CheckContext.Beyond(
                (step == context.Steps - 1 ? Math.Max(floor, store.EFinalKwh) : floor) - energy,
                tolerance
            );
            metered?[step] = energy;
            context.RequireStated(step, store.Name, DeviceQuantity.Energy, stated, energy, tolerance);
        }

        if (isSoft)
        {
            context.Charge(CostCategories.StorageShortfall, context.Penalties.Interruptible * shortfall);
        }
        else if (store.EFinalKwh > 0 && store.EFinalKwh - energy > tolerance)
        {
            context.Report(context.Steps - 1, Limits.FinalEnergy, store.Name, store.EFinalKwh - energy, "kWh");
        }

        double bends = store.EndBends.Sum(bend =>
            bend.PerKwh * Math.Max(0, bend.IsFloor ? bend.Kwh - energy : energy - bend.Kwh)
        );
        context.Charge(CostCategories.StoredEnergy, (store.EndValuePerKwh * (initial - energy)) + bends);
    }
}
