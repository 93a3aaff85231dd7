namespace MicrogridEngine;

/// <summary>Checks and prices a store's plan. Its energy follows from its net power, so charging and discharging at once gains nothing.</summary>
internal static class StorageCheck
{
    public static void Run(Storage store, DeviceSchedule plan, Audit audit, double tolerance)
    {
        double deliveredKw = 0;
        int formingUnits = store.GridForming && store.HoldsIsland ? 1 : 0;
        audit.HoldsEveryOutage |= store.HoldsIsland;
        for (int step = 0; step < audit.Steps; step++)
        {
            audit.RequirePower(step, store.Name, plan.PKw[step], -store.ChargeKw, store.DischargeKw, tolerance);
            audit.RequireReactive(step, store.Name, plan.QKvar[step], store.QMinKvar, store.QMaxKvar, tolerance);
            audit.FormingUnits[step] += formingUnits;
            deliveredKw += Math.Max(plan.PKw[step], 0);
        }

        audit.Charge(CostCategories.Wear, store.WearPerKwh * audit.StepHours * deliveredKw);
        double capacity = Math.Max(DeviceSize.Peak(store.EMaxKwh), store.EInitialKwh);
        CheckEnergy(store, plan, audit, audit.EnergyTolerance(capacity, store.EInitialKwh, tolerance));
    }

    private static void CheckEnergy(Storage store, DeviceSchedule plan, Audit audit, double tolerance)
    {
        ReadOnlySpan<double> stated = plan.EKwh.AsSpan();
        bool isSoft = audit.Rules.SoftEnergyTargets;
        double initial = store.EInitialKwh, energy = initial, lowestFloor = initial, shortfall = 0;
        double kept = Math.Pow(1 - store.SelfDischargePerHour, audit.StepHours), idle = initial, toppedUp = initial;
        bool floorIsWidened = !isSoft, ceilingIsWidened = true;
        for (int step = 0; step < audit.Steps; step++)
        {
            double power = plan.PKw[step];

            // e[t] = kept * e[t-1] - hours * (discharge / its efficiency - charge * its efficiency)
            energy = (kept * energy) - (audit.StepHours * (power > 0 ? power / store.DischargeEfficiency : power * store.ChargeEfficiency));

            // A limit is widened to the start only until it first tightens.
            double floor = store.EMinKwh[step], ceiling = store.EMaxKwh[step];
            floorIsWidened &= step == 0 || floor <= (1 + Storage.LimitRounding) * store.EMinKwh[step - 1];
            ceilingIsWidened &= step == 0 || ceiling >= (1 - Storage.LimitRounding) * store.EMaxKwh[step - 1];
            if (store.SelfDischargePerHour > 0)
            {
                double chargeKw = audit.Window.HasFirmSupply(step) ? store.ChargeKw : 0;
                toppedUp = Math.Min(initial, (kept * toppedUp) + (audit.StepHours * store.ChargeEfficiency * chargeKw));
                idle *= kept;
                lowestFloor = Math.Min(lowestFloor, idle);
            }

            floor = floorIsWidened ? Math.Min(floor, toppedUp) : floor;
            ceiling = ceilingIsWidened ? Math.Max(ceiling, initial) : ceiling;
            lowestFloor = Math.Min(lowestFloor, floor);
            audit.HeadroomKw?[step] += Math.Max(0, Math.Min(store.DischargeKw - power, (energy - floor) * store.DischargeEfficiency / audit.StepHours));
            audit.RequireWithin(step, energy > ceiling ? Limits.MaxEnergy : Limits.MinEnergy, store.Name, energy, isSoft ? lowestFloor : floor, ceiling, tolerance, "kWh");
            shortfall += Audit.Beyond((step == audit.Steps - 1 ? Math.Max(floor, store.EFinalKwh) : floor) - energy, tolerance);
            audit.RequireStated(step, store.Name, DeviceQuantity.Energy, stated, energy, tolerance);
        }

        if (isSoft)
        {
            audit.Charge(CostCategories.StorageShortfall, audit.Penalties.Interruptible * shortfall);
        }
        else if (store.EFinalKwh > 0 && store.EFinalKwh - energy > tolerance)
        {
            audit.Report(audit.Steps - 1, Limits.FinalEnergy, store.Name, store.EFinalKwh - energy, "kWh");
        }

        audit.Charge(CostCategories.StoredEnergy, store.EndValuePerKwh * (initial - energy));
    }
}
