namespace MicrogridEngine;

public sealed partial record Storage
{
    /// <summary>The role of the rows whose duals value stored energy.</summary>
    internal const string EnergyBalanceRole = "energy_balance";

    internal const string ChargeRole = "charge", DischargeRole = "discharge";

    internal override void Formulate(FormulationBuilder model)
    {
        double storedPerKw = model.Hours * ChargeEfficiency, drawnPerKw = model.Hours / DischargeEfficiency;
        double kept = KeptOver(model.Hours), idle = kept * EInitialKwh;

        // The limits of the energy carried into the step, once self-discharge has had its share.
        double floorBefore = idle, ceilingBefore = idle;
        int energyBefore = model.Linking("initial_energy", 0, EInitialKwh, EInitialKwh);
        model.AddConstantCost(EndValuePerKwh * EInitialKwh);
        EnergyLimits[] limits = LimitsIn(model.Site, model.Rules, model.Leniency);
        for (int t = 0; t < model.Steps; t++)
        {
            bool isLast = t == model.Steps - 1;
            (double floor, double least, double target, double limit, double ceiling) = limits[t];

            // Bounds a step beyond what is in reach keep an ample capacity from spoiling the scaling, and never bind.
            floor = Math.Max(floor, idle - ((t + 2) * drawnPerKw * DischargeKw));
            ceiling = Math.Min(ceiling, EInitialKwh + ((t + 2) * storedPerKw * ChargeKw));
            int energy = model.Linking("energy", t, floor, ceiling, isLast ? -model.Price(EndValuePerKwh) : 0);

            int charge = model.Power(ChargeRole, t, 0, Math.Clamp((ceiling - floorBefore) / storedPerKw, 0, ChargeKw), p: -1);
            int discharge = model.Power(DischargeRole, t, 0, Math.Clamp((ceilingBefore - floor) / drawnPerKw, 0, DischargeKw), p: 1, pricePerKwh: WearPerKwh);
            model.Power("reactive", t, QMinKvar, QMaxKvar, q: 1);
            model.Term(1, energy).Term(-kept, energyBefore).Term(-storedPerKw, charge).Term(drawnPerKw, discharge).EqualTo(0, EnergyBalanceRole, t);

            // With no losses, doing both at once is the same as doing the difference.
            if (ChargeEfficiency * DischargeEfficiency < 1 && ChargeKw > 0 && DischargeKw > 0)
            {
                int charging = model.Binary("charging", t);
                model.Gate(charge, charging);
                model.Gate(discharge, charging, openWhen: false);
                if (t > 0)
                {
                    // Implied for whole modes, but they stop a full or empty store from mixing the two.
                    model.Term(kept, energyBefore).Term(storedPerKw, charge).AtMost(Math.Max(ceiling, ceilingBefore), "room", t);
                    model.Term(kept, energyBefore).Term(-drawnPerKw, discharge).AtLeast(Math.Min(floor, floorBefore), "stock", t);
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

            if (model.ReserveKw(t) > 0)
            {
                int headroom = model.InStep("headroom", t, Math.Min(model.ReserveKw(t), ChargeKw + DischargeKw));
                model.AddHeadroom(t, 1, headroom);
                model.Term(1, headroom).Term(1, discharge).Term(-1, charge).AtMost(DischargeKw, "headroom_power", t);
                BackWithEnergy(model, t, headroom, energy, least, floor);
            }

            (energyBefore, floorBefore, ceilingBefore, idle) = (energy, kept * floor, kept * ceiling, kept * idle);
        }
    }

    internal override DeviceSchedule Describe(MicrogridCase window, double[] p, double[] q, bool[]? on)
    {
        double[] energy = new double[p.Length];
        double stored = EInitialKwh, kept = KeptOver(window.StepHours);
        for (int t = 0; t < p.Length; t++)
        {
            stored = (kept * stored) - (window.StepHours * (p[t] > 0 ? p[t] / DischargeEfficiency : p[t] * ChargeEfficiency));

            // An emptied store can come out a rounding error below nothing.
            energy[t] = stored = Math.Max(0, stored);
        }

        return ScheduleReader.Supplying(p, q) with { EKwh = [.. energy] };
    }

    /// <summary>Holds headroom to what the energy above <paramref name="least"/> could deliver. The energy itself is never below <paramref name="floor"/>.</summary>
    private void BackWithEnergy(FormulationBuilder model, int t, int headroom, int energy, double least, double floor)
    {
        model.Term(model.Hours / DischargeEfficiency, headroom).Term(-1, energy);
        if (least - floor <= 1e-9 * least)
        {
            model.AtMost(-Math.Min(least, floor), "headroom_energy", t);
            return;
        }

        // A store that may be below a soft floor then has no headroom, rather than less than none.
        int isAbove = model.Binary("above_floor", t);
        model.Gate(headroom, isAbove);
        model.Term(least - floor, isAbove).AtMost(-floor, "headroom_energy", t);
    }

    /// <summary>
    /// A limit gives way to where the store starts only until it first tightens, and from then on holds as given.
    /// Until then a floor also gives way to self-discharge that nothing can make up.
    /// </summary>
    private EnergyLimits[] LimitsIn(MicrogridCase window, OperatingRules rules, Leniency leniency)
    {
        int steps = window.HorizonSteps;
        var limits = new EnergyLimits[steps];
        double kept = KeptOver(window.StepHours), mostRise = window.StepHours * ChargeEfficiency * ChargeKw;
        double lowestFloor = EInitialKwh, highestLimit = EInitialKwh, idle = EInitialKwh, held = EInitialKwh;

        // A soft floor never gives way, or each control step would let it sink further.
        bool floorGivesWay = !rules.SoftEnergyTargets, ceilingGivesWay = true;
        for (int t = 0; t < steps; t++)
        {
            floorGivesWay &= t == 0 || EMinKwh[t] <= EMinKwh[t - 1] * (1 + LimitRounding);
            ceilingGivesWay &= t == 0 || EMaxKwh[t] >= EMaxKwh[t - 1] * (1 - LimitRounding);
            if (SelfDischargePerHour > 0)
            {
                held = Math.Min(EInitialKwh, (kept * held) + (window.HasFirmSupply(t) ? mostRise : 0));
                lowestFloor = Math.Min(lowestFloor, idle *= kept);
            }

            double widenedFloor = floorGivesWay ? Math.Min(EMinKwh[t], held) : EMinKwh[t];
            double limit = ceilingGivesWay ? Math.Max(EMaxKwh[t], EInitialKwh) : EMaxKwh[t];
            double target = t == steps - 1 ? Math.Max(widenedFloor, EFinalKwh) : widenedFloor;
            (lowestFloor, highestLimit) = (Math.Min(lowestFloor, widenedFloor), Math.Max(highestLimit, limit));
            limits[t] = new(rules.SoftEnergyTargets || leniency != Leniency.None ? lowestFloor : target, widenedFloor, target, limit, leniency == Leniency.BreakLimits ? highestLimit : limit);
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

    /// <summary>
    /// The energy at a step's end stays within <c>Floor</c> and <c>Ceiling</c>, and pays for being below <c>Target</c> or above <c>Limit</c>.
    /// Only what lies above <c>Least</c> backs reserve.
    /// </summary>
    private readonly record struct EnergyLimits(double Floor, double Least, double Target, double Limit, double Ceiling);
}
