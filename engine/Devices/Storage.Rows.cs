using MicrogridEngine.Optimisation;

namespace MicrogridEngine;

public sealed partial record Storage
{
    /// <summary>The role of the rows whose duals value stored energy.</summary>
    internal const string EnergyBalanceRole = "energy_balance";

    internal override void Formulate(FormulationBuilder model)
    {
        double storedPerKw = model.Hours * ChargeEfficiency, drawnPerKw = model.Hours / DischargeEfficiency;
        double floorBefore = EInitialKwh, ceilingBefore = EInitialKwh;
        int energyBefore = model.Linking("initial_energy", 0, EInitialKwh, EInitialKwh);
        model.AddConstantCost(EndValuePerKwh * EInitialKwh);
        EnergyLimits[] limits = LimitsIn(model.Steps, model.Rules, model.Leniency);
        for (int t = 0; t < model.Steps; t++)
        {
            bool isLast = t == model.Steps - 1;
            (double floor, double target, double limit, double ceiling) = limits[t];

            // Bounds a step beyond what is in reach keep an ample capacity from spoiling the scaling, and never bind.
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

    private EnergyLimits[] LimitsIn(int steps, OperatingRules rules, Leniency leniency)
    {
        var limits = new EnergyLimits[steps];
        double lowestFloor = EInitialKwh, highestLimit = EInitialKwh;
        bool belowFloor = !rules.SoftEnergyTargets, aboveCeiling = true;
        for (int t = 0; t < steps; t++)
        {
            belowFloor &= EMinKwh[t] > EInitialKwh;
            aboveCeiling &= EMaxKwh[t] < EInitialKwh;
            double widenedFloor = belowFloor ? EInitialKwh : EMinKwh[t], limit = aboveCeiling ? EInitialKwh : EMaxKwh[t];
            double target = t == steps - 1 ? Math.Max(widenedFloor, EFinalKwh) : widenedFloor;
            (lowestFloor, highestLimit) = (Math.Min(lowestFloor, widenedFloor), Math.Max(highestLimit, limit));
            limits[t] = new(rules.SoftEnergyTargets || leniency != Leniency.None ? lowestFloor : target, target, limit, leniency == Leniency.BreakLimits ? highestLimit : limit);
        }

        return limits;
    }

    private static void WriteTarget(FormulationBuilder model, int t, int energy, double target, double mostShort)
    {
        int shortfall = model.Rules.SoftEnergyTargets
            ? model.Linking("short", t, 0, mostShort, model.Price(model.Site.Penalties.Interruptible))
            : model.Harmful(model.Linking("short", t, 0, mostShort), Harm.MissedEnergyTarget);
        model.Term(1, energy).Term(1, shortfall).AtLeast(target, "target", t);
    }

    /// <summary>The energy at a step's end stays within <c>Floor</c> and <c>Ceiling</c>, and pays for being below <c>Target</c> or above <c>Limit</c>.</summary>
    private readonly record struct EnergyLimits(double Floor, double Target, double Limit, double Ceiling);
}
