using MicrogridEngine.Dispatching;
using MicrogridEngine.LookAhead;
using MicrogridEngine.Solving;

namespace MicrogridEngine.Operation;

/// <summary>
/// Gives every step a dispatch: from the best schedule found, else from the last plan shifted, else by emergency
/// dispatch.
/// </summary>
internal static class Fallbacks
{
    /// <summary>
    /// Takes a step as it really is, given the window of forecasts that was solved and what came of that.
    /// </summary>
    public static RealisedStep Take(
        MicrogridCase step,
        ControlState state,
        MicrogridCase forecast,
        HorizonOutcome? outcome,
        Guidance? guidance,
        StepClock clock
    )
    {
        if (outcome?.Result.Schedule is not { } schedule)
        {
            return WithoutNewPlan(step, state, clock);
        }

        Plan plan = new(forecast, schedule, outcome.Result.Report!, store =>
            outcome.StoredEnergyValues.TryGetValue(store, out double value) ? value : null
        )
        {
            RuleValue = rule => outcome.RuleValues.GetValueOrDefault(rule),
        };
        plan = step.HasCarriers
            ? plan with
            {
                StoredEnergyValue = AutoEndValues.Leaning(forecast, plan.StoredEnergyValue!),
            }
            : plan;
        Commitment commitment = new(plan, step, state.Devices) { AcSafe = clock.Options.AcSafe };
        commitment = guidance?.WithFreeUnitsSwitched(commitment) ?? commitment;
        bool hasRule =
            step.Storage.Length is > 0 and <= Guidance.MostStores
            && !step.HasCarriers
            && plan.Report!.Violations.All(violation => violation.Step > 0);
        InverterRule? rule = hasRule ? new(commitment, guidance) : null;
        RealisedStep realised = rule is null
            ? Balancer.Balance(commitment, clock)
            : Balancer.Follow(rule, commitment, clock);
        return realised with { Source = realised.Emergency ? PlanSource.Emergency : PlanSource.Solved };
    }

    /// <summary>
    /// Follows the last plan, or else the emergency rule. Each is tried first without a solver, so it needs next to no
    /// time.
    /// </summary>
    public static RealisedStep WithoutNewPlan(MicrogridCase step, ControlState state, StepClock clock)
    {
        if (state.ShiftedPlan(step) is not { } plan)
        {
            return DispatchRule.Emergency.Take(step, state, clock) with
            {
                Emergency = true,
                Source = PlanSource.Emergency,
            };
        }

        Commitment commitment = new(plan, step, state.Devices) { AcSafe = clock.Options.AcSafe };
        RealisedStep realised = MeritOrder.Dispatch(commitment, shedsCritical: false) is { Emergency: false } adjusted
            ? adjusted
            : Balancer.Balance(commitment, clock);
        return realised with { Source = realised.Emergency ? PlanSource.Emergency : PlanSource.Shifted };
    }
}
