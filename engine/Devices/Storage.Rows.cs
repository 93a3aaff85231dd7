using MicrogridEngine.Optimisation;

namespace MicrogridEngine;

public sealed partial record Storage
{
    /// <summary>The role of the rows whose duals value stored energy.</summary>
    internal const string EnergyBalanceRole = "energy_balance";

    internal override void Formulate(FormulationBuilder model)
    {
        double storedPerKw = model.Hours * ChargeEfficiency, drawnPerKw = model.Hours / DischargeEfficiency;
        double floorBefore = EInitialKwh, ceilingBefore = EInitialKwh, lowestFloor = EInitialKwh;
        bool belowFloor = !model.Rules.SoftEnergyTargets, aboveCeiling = true;
        int energyBefore = model.Linking("initial_energy", 0, EInitialKwh, EInitialKwh);
        model.AddConstantCost(EndValuePerKwh * EInitialKwh);
        for (int t = 0; t < model.Steps; t++)
        {
            bool isLast = t == model.Steps - 1;
            belowFloor &= EMinKwh[t] > EInitialKwh;
            aboveCeiling &= EMaxKwh[t] < EInitialKwh;
            double widenedFloor = belowFloor ? EInitialKwh : EMinKwh[t], limit = aboveCeiling ? EInitialKwh : EMaxKwh[t];
            double target = isLast ? Math.Max(widenedFloor, EFinalKwh) : widenedFloor;
            lowestFloor = Math.Min(lowestFloor, widenedFloor);

            // Bounds a step beyond what is in reach keep an ample capacity from spoiling the scaling, and never bind.
            double floor = model.Rules.SoftEnergyTargets || model.Leniency != Leniency.None ? lowestFloor : target;
            double ceiling = model.Leniency == Leniency.BreakLimits ? Math.Max(limit, ceilingBefore) : limit;
            floor = Math.Max(floor, EInitialKwh - ((t + 2) * drawnPerKw * DischargeKw));
            ceiling = Math.Min(ceiling, EInitialKwh + ((t + 2) * storedPerKw * ChargeKw));
            int energy = model.Linking("energy", t, floor, ceiling, isLast ? -model.Price(EndValuePerKwh) : 0);

            int charge = model.Power("charge", t, 0, Math.Clamp((ceiling - floorBefore) / storedPerKw, 0, ChargeKw), p: -1);
            int discharge = model.Power("discharge", t, 0, Math.Clamp((ceilingBefore - floor) / drawnPerKw, 0, DischargeKw), p: 1, pricePerKwh: WearPerKwh);
            model.Power("reactive", t, QMinKvar, QMaxKvar, q: 1);
            model.Term(1, energy).Term(-1, energyBefore).Term(-storedPerKw, charge).Term(drawnPerKw, discharge).EqualTo(0, EnergyBalanceRole, t);

            // With no losses, doing both at once is the same as doing the difference.
            if (ChargeEfficiency * DischargeEfficiency < 1 && ChargeKw > 0 && DischargeKw > 0)
            {
                int charging = model.Binary("charging", t);
                model.Gate(charge, charging);
                model.Gate(discharge, charging, openWhen: false);
                if (t > 0)
                {
                    // Implied for whole modes, but they stop a full or empty store from mixing the two.
                    model.Term(1, energyBefore).Term(storedPerKw, charge).AtMost(Math.Max(ceiling, ceilingBefore), "room", t);
                    model.Term(1, energyBefore).Term(-drawnPerKw, discharge).AtLeast(Math.Min(floor, floorBefore), "stock", t);
                }
            }

            if (target > floor)
            {
                WriteTarget(model, t, energy, target, target - floor);
            }

            if (limit < ceiling)
            {
                model.Term(1, energy).Breakable("overfull", t, ceiling - limit, 1).AtMost(limit, "ceiling", t);
            }

            (energyBefore, floorBefore, ceilingBefore) = (energy, floor, ceiling);
        }
    }

    internal override DeviceSchedule Describe(MicrogridCase window, double[] p, double[] q, bool[]? on)
    {
        double[] energy = new double[p.Length];
        double stored = EInitialKwh;
        for (int t = 0; t < p.Length; t++)
        {
            stored -= window.StepHours * (p[t] > 0 ? p[t] / DischargeEfficiency : p[t] * ChargeEfficiency);

            // An emptied store can come out a rounding error below nothing.
            energy[t] = stored = Math.Max(0, stored);
        }

        return ScheduleReader.Supplying(p, q) with { EKwh = [.. energy] };
    }

    private static void WriteTarget(FormulationBuilder model, int t, int energy, double target, double mostShort)
    {
        int shortfall = model.Rules.SoftEnergyTargets
            ? model.Linking("short", t, 0, mostShort, model.Price(model.Site.Penalties.Interruptible))
            : model.Harmful(model.Linking("short", t, 0, mostShort), Harm.MissedEnergyTarget);
        model.Term(1, energy).Term(1, shortfall).AtLeast(target, "target", t);
    }
}
