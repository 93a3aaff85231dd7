using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>Covers the difference between a plan's first step and what really happens, leaving the plan as little as it must.</summary>
internal static class Balancer
{
    private const double TieBreakShare = 1e-4;

    // Ties show only at a tight gap, which costs little with a few stores and could take all the time with a fleet of them.
    private const double TieBreakGap = 1e-7;
    private const int MostStoresForTies = 16;

    // After this many cars have been paused one at a time, the rest that refuse are paused together.
    private const int MostSinglePauses = 4;

    /// <summary>When the clock leaves no time to solve, the step is balanced by merit order instead.</summary>
    public static RealisedStep Balance(Commitment commitment, StepClock clock) =>
        FollowPlan(commitment) ?? KeepCommitments(commitment, clock) ?? ChangeCommitments(commitment, clock) ?? WithoutSolver(commitment);

    /// <summary>Emergency dispatch: idle generators may start; failing that, running ones may stop and the least harmful step is taken.</summary>
    public static RealisedStep? ChangeCommitments(Commitment commitment, StepClock clock) =>
        Redispatch(commitment with { Firmness = Firmness.MayStart }, clock) ?? Redispatch(commitment with { Firmness = Firmness.Free }, clock);

    private static Schedule FirstStep(Schedule plan) => new() { Grid = plan.Grid.Slice(0, 1), Devices = plan.Devices.ToDictionary(pair => pair.Key, pair => pair.Value.Slice(0, 1)) };

    /// <summary>With no forecast error, the plan's own step is the best: it alone knows the steps to come.</summary>
    private static RealisedStep? FollowPlan(Commitment commitment)
    {
        (MicrogridCase forecast, Schedule planned, HorizonOutcome? outcome) = commitment.Plan;
        if (outcome is null || !Uncertain(forecast).SequenceEqual(Uncertain(commitment.Step)) || commitment.Refusing(planned).Any())
        {
            return null;
        }

        Schedule first = FirstStep(planned);
        bool isLeastHarmful = outcome.Result.Report!.Violations.Any(violation => violation.Step == 0);
        return isLeastHarmful ? RealisedStep.Of(commitment, first) : SurplusStorage.Offers(commitment, first).Append(first)
            .Select(dispatch => RealisedStep.Of(commitment, dispatch))
            .FirstOrDefault(realised => !realised.Emergency);

        static IEnumerable<(double, double)> Uncertain(MicrogridCase window) =>
            window.Loads.Select(load => (load.PKw[0], load.QKvar[0])).Concat(window.Renewables.Select(plant => (plant.PKw[0], plant.QKvar[0])));
    }

    private static RealisedStep WithoutSolver(Commitment commitment) => MeritOrder.Dispatch(commitment, shedsCritical: false) is { Emergency: false } kept
        ? kept
        : NetworkRelief.Relieve(DispatchRule.Emergency.Apply(commitment)) with { Commitment = commitment, Emergency = true };

    /// <summary>Staying on course for the next step is worth dearer energy, but not more load left unserved.</summary>
    private static RealisedStep? KeepCommitments(Commitment commitment, StepClock clock)
    {
        RealisedStep? onCourse = Redispatch(commitment with { Firmness = Firmness.OnCourse }, clock);
        if (commitment.Step.Generators.All(unit => unit.RampKwPerMinute is null) || (onCourse is not null && ServesAll(onCourse, commitment.Step)))
        {
            return onCourse;
        }

        RealisedStep? loose = Redispatch(commitment with { Firmness = Firmness.StatusKept }, clock);
        return onCourse is null || (loose is not null && Served(loose, commitment.Step) > Served(onCourse, commitment.Step) * (1 + 1e-6)) ? loose : onCourse;
    }

    private static RealisedStep? Redispatch(Commitment commitment, StepClock clock)
    {
        // A case has one price for soft targets. Unless a real target or an emergency needs it, it holds the stores to the plan in ties.
        Penalties real = commitment.Step.Penalties;
        double trifle = TieBreakShare * OrdinaryPrice(commitment.Step);
        bool holdsStores = commitment.Firmness < Firmness.MayStart && !commitment.Step.Storage.Any(store => store.HasTargetNow(commitment));
        commitment = commitment with { TieBreak = holdsStores ? trifle : 0 };
        MicrogridCase step = CaseFields.MapDevices(commitment.Step, device => device.Commit(commitment)) with
        {
            Grid = commitment.Step.Grid?.Commit(commitment),
            Carbon = commitment.Step.Carbon is { } carbon ? carbon with { CapKg = null } : null,

            // Reserve is there to be used, so a tie with shedding goes to the load.
            Reserve = commitment.Step.Reserve is { } reserve ? reserve with { PenaltyPerKwh = (1 - TieBreakShare) * (reserve.PenaltyPerKwh ?? real.Interruptible) } : null,
            Penalties = new()
            {
                InterruptibleLoadPerKwh = holdsStores ? trifle : real.Interruptible,
                RenewablePerKwh = real.RenewablePerKwh + (2 * trifle),
                CriticalLoadPerKwh = real.Critical,
            },
        };
        OperatingRules rules = new()
        {
            SoftEnergyTargets = true,
            FirstStepStatus = commitment.Step.Generators
                .Select(unit => (unit.Name, On: unit.CommittedStatus(commitment)))
                .Where(unit => unit.On is not null)
                .ToImmutableDictionary(unit => unit.Name, unit => unit.On is true),
        };
        double gap = step.Storage.Length <= MostStoresForTies ? Math.Min(clock.Options.Gap, TieBreakGap) : clock.Options.Gap;
        Schedule? withinCap = CarbonAllowance(commitment) is { } kg ? clock.Dispatch(step with { Carbon = step.Carbon! with { CapKg = kg } }, rules, gap, leastHarmful: false) : null;
        if ((withinCap ?? clock.Dispatch(step, rules, gap, leastHarmful: commitment.Firmness == Firmness.Free)) is not { } dispatch)
        {
            return null;
        }

        // One at a time at first, since what a paused device gives up may be all that the others lack.
        string[] refusing = [.. commitment.Refusing(dispatch).Select(device => device.Name).OrderBy(name => dispatch.Devices[name].PKw[0])];
        return refusing.Length == 0
            ? RealisedStep.Of(commitment, dispatch)
            : Redispatch(commitment with { Paused = commitment.Paused.Union(commitment.Paused.Count < MostSinglePauses ? refusing[..1] : refusing) }, clock);
    }

    /// <summary>What the plan leaves of the cap for this step. Keeping to it is not worth an emergency.</summary>
    private static double? CarbonAllowance(Commitment commitment) =>
        commitment is { Firmness: < Firmness.MayStart, Step.Carbon.CapKg: { } cap, Plan: { Outcome.Result.Report: { } planned } plan }
            ? Math.Max(0, CarbonCheck.KgIn(plan.Forecast, plan.Schedule, 0)) + Math.Max(0, cap - planned.Co2Kg)
            : null;

    private static bool ServesAll(RealisedStep realised, MicrogridCase step) => realised.Report.ShedKwh == 0 && step.Vehicles.IsEmpty && step.ThermalLoads.IsEmpty;

    private static double Served(RealisedStep realised, MicrogridCase step) =>
        step.Loads.Concat<Device>(step.Vehicles).Concat(step.ThermalLoads).Sum(device => Math.Abs(realised.Dispatch.Devices[device.Name].PKw[0]));

    /// <summary>The scale of the prices between which ties arise.</summary>
    private static double OrdinaryPrice(MicrogridCase step) => step.Generators
        .Select(unit => Math.Abs(unit.MeanSlopePerKwh))
        .Append(step.Grid is MarketGrid market ? Math.Abs(market.ImportPrice[0]) : 0)
        .Where(price => price > 0)
        .DefaultIfEmpty(step.Penalties.Interruptible > 0 ? step.Penalties.Interruptible : 1)
        .Max();
}
