namespace MicrogridEngine;

/// <summary>
/// Control by rule, on the present step alone: renewables, then storage, then the cheapest units that cover the load. A rule's
/// wishes take the form of a plan, which <see cref="MeritOrder"/> carries out.
/// </summary>
/// <param name="RunsFlatOut">Whether the units chosen run as hard as the load and the stores allow.</param>
/// <param name="StartsAppliances">Whether an appliance starts as soon as it may, rather than only when it must.</param>
internal sealed record DispatchRule(bool RunsFlatOut, bool StartsAppliances)
{
    public const string LoadFollowing = "load-following", CycleCharging = "cycle-charging";

    /// <summary>For a step that has no plan.</summary>
    public static DispatchRule Emergency { get; } = new(RunsFlatOut: false, StartsAppliances: false);

    public static DispatchRule? Named(string name) => name is LoadFollowing or CycleCharging ? new(name == CycleCharging, StartsAppliances: true) : null;

    /// <summary>Follows the rule. Only where that breaks a limit, such as a voltage, is the step solved for instead.</summary>
    public RealisedStep Take(MicrogridCase step, ControlState state, StepClock clock)
    {
        RealisedStep byRule = Apply(new(Plan.Of(step, Wishes(step)), step, state) { AcSafe = clock.Options.AcSafe });
        return !byRule.Emergency ? byRule
            : Balancer.ChangeCommitments(byRule.Commitment with { Paused = [] }, clock) is { } solved ? solved with { Emergency = !solved.Report.Violations.IsEmpty }
            : NetworkRelief.Relieve(byRule) with { Commitment = byRule.Commitment };
    }

    /// <summary>Chooses the units afresh and dispatches the step without a solver. Cars and appliances keep the commitment's plan.</summary>
    public RealisedStep Apply(Commitment commitment)
    {
        HashSet<string> chosen = ChooseUnits(commitment);
        RealisedStep taken = MeritOrder.Dispatch(commitment.Replanned(commitment.Step.Generators.Select(unit => KeyValuePair.Create(unit.Name, Order(unit)))), shedsCritical: true);
        taken = AddStandbyUnits(taken, report => report.Violations.Where(violation => violation.Limit == Limits.GridForming).Sum(violation => violation.Amount));
        return AddStandbyUnits(taken, report => report.ReserveShortfallKwh);

        DeviceSchedule Order(Generator unit) => Plan.Steady(RunsFlatOut && chosen.Contains(unit.Name) ? unit.PMaxKw : 0) with { On = [chosen.Contains(unit.Name)] };
    }

    /// <summary>While something is lacking, runs each idle unit that lessens the lack and breaks nothing more, the cheapest first.</summary>
    private static RealisedStep AddStandbyUnits(RealisedStep taken, Func<CheckReport, double> lack)
    {
        MicrogridCase step = taken.Commitment.Step;
        IEnumerable<Generator> idle = lack(taken.Report) == 0 ? [] : step.Generators
            .Where(unit => !taken.Dispatch.Devices[unit.Name].On[0] && unit.OwedStatus(step) is not false)
            .OrderBy(unit => Offer.Of(unit, step).HourlyCostAt(unit.PMinKw));
        foreach (Generator unit in idle.TakeWhile(_ => lack(taken.Report) > 0))
        {
            RealisedStep trial = MeritOrder.Dispatch(taken.Commitment.Replanned([KeyValuePair.Create(unit.Name, Plan.Steady(0) with { On = [true] })]), shedsCritical: true);
            taken = lack(trial.Report) < lack(taken.Report) && OtherFaults(trial) <= OtherFaults(taken) ? trial : taken;
        }

        return taken;

        static int OtherFaults(RealisedStep realised) => realised.Report.Violations.Count(violation => violation.Limit != Limits.GridForming);
    }

    /// <summary>The units that are wanted. Others may be held on by a minimum time or a ramp.</summary>
    private static HashSet<string> ChooseUnits(Commitment commitment)
    {
        MicrogridCase step = commitment.Step;
        (double kw, double kvar) = NeedBeyondStorage(commitment);
        List<Offer> offers = [.. step.Generators.Where(unit => unit.OwedStatus(step) is not false).Select(unit => Offer.Of(unit, step))];
        if (step.Grid is MarketGrid market && market.Connected[0] == 1)
        {
            offers.Add(new(null, 0, market.ImportLimitKw[0], 0, market.WholePrice(step, 0), 0));
        }

        HashSet<string> chosen = [];
        foreach (Offer held in offers.FindAll(offer => offer.Unit?.OwedStatus(step) is true))
        {
            // One that only its ramp holds on is winding down, unless it is needed.
            Choose(held, isWanted: kw > 0 || held.Unit!.IsHeldOn(step));
        }

        // Nothing else supplies an island until a unit holds it.
        if (Island.IsDark(step, unit => unit.OwedStatus(step) is true))
        {
            if (!WantsPower(commitment) || offers.Where(offer => offer.Unit is { HoldsIsland: true })
                .MinBy(offer => kw > 0 ? offer.CostPerKwhCovering(kw) : offer.HourlyCostAt(offer.LeastKw)) is not { } holder)
            {
                return chosen;
            }

            Choose(holder, isWanted: true);
        }

        double negligible = 1e-9 * offers.Sum(offer => offer.Unit?.PMaxKw ?? 0);
        while (kw > negligible && offers.Where(offer => offer.MostKw > 0).MinBy(offer => offer.CostPerKwhCovering(kw)) is { } cheapest)
        {
            Choose(cheapest, isWanted: true);
        }

        while (kvar > negligible && offers.Where(offer => offer.MostKvar > 0).MinBy(offer => offer.HourlyCostAt(offer.LeastKw)) is { } smallest)
        {
            Choose(smallest, isWanted: true);
        }

        return chosen;

        void Choose(Offer offer, bool isWanted)
        {
            offers.RemoveAt(offers.FindIndex(other => ReferenceEquals(other, offer)));
            (kw, kvar) = (kw - offer.MostKw, kvar - offer.MostKvar);
            chosen.UnionWith(isWanted && offer.Unit is not null ? [offer.Unit.Name] : []);
        }
    }

    private static bool WantsPower(Commitment commitment) =>
        commitment.Step.Loads.Any(load => load.PKw[0] != 0) || FlexibleKw(commitment) > 0;

    private static double FlexibleKw(Commitment commitment)
    {
        MicrogridCase step = commitment.Step;
        return step.Vehicles.Sum(car => ((Vehicle)car.Commit(commitment)).EnergyKwh / step.StepHours)
            + step.Appliances.Sum(appliance => appliance.DrawNow(commitment))
            + step.ThermalLoads.Sum(load => load.DrawNow(commitment))
            - step.CustomDevices.Sum(device => commitment.Planned(device).PKw[0]);
    }

    private static (double Kw, double Kvar) NeedBeyondStorage(Commitment commitment)
    {
        MicrogridCase step = commitment.Step;
        (double kw, double kvar) = step.Grid?.Connected[0] != 1 ? default : step.Grid switch
        {
            ScheduledGrid agreed => (agreed.ScheduleKw[0], agreed.ScheduleKvar[0]),
            _ => (0, ((MarketGrid)step.Grid).QLimitKvar ?? double.PositiveInfinity),
        };
        kw += step.Renewables.Sum(plant => Math.Max(0, plant.PKw[0])) + step.Storage.Sum(store => store.PowerRange(step.StepHours).Most);
        kvar += step.Renewables.Sum(plant => Math.Max(0, plant.QKvar[0])) + step.Storage.Sum(store => store.QMaxKvar);
        return (step.Loads.Sum(load => load.PKw[0]) + FlexibleKw(commitment) - kw, step.Loads.Sum(load => load.QKvar[0]) - kvar);
    }

    /// <summary>Stores wish to charge and the grid to rest, so that surplus is stored before it is exported. Cars charge at once.</summary>
    private Schedule Wishes(MicrogridCase step) => new()
    {
        Grid = Plan.Steady(0),
        Devices = step.Devices.ToDictionary(device => device.Name, device => device switch
        {
            Storage store => Plan.Unplanned(store, step) with { PKw = [-store.ChargeKw] },
            Appliance appliance when StartsAppliances => Plan.Steady(0) with { PKw = [.. appliance.ProfilePerStep(step)] },
            _ => Plan.Unplanned(device, step),
        }),
    };

    /// <summary>What a unit, or with none the grid, could supply in this step, and what that costs beside a unit's fuel.</summary>
    private sealed record Offer(Generator? Unit, double LeastKw, double MostKw, double MostKvar, double PerKwh, double PerHour)
    {
        /// <summary>A start's cost is spread, with its stop's, over an hour, or over the minimum up time if that is longer.</summary>
        public static Offer Of(Generator unit, MicrogridCase step)
        {
            (double least, double most) = unit.PowerRange(step.StepMinutes);
            double starting = unit.Initial.On ? 0 : (unit.StartCost + unit.StopCost) / Math.Max(1, unit.MinUpMinutes / 60);
            return new(unit, least, most, unit.QMaxKvar, step.CarbonCost(unit.Co2KgPerKwh), starting);
        }

        public double HourlyCostAt(double kw) => (Unit?.HourlyCostAt(kw) ?? 0) + (PerKwh * kw) + PerHour;

        public double CostPerKwhCovering(double needKw) => HourlyCostAt(Math.Clamp(needKw, LeastKw, MostKw)) / Math.Min(needKw, MostKw);
    }
}
