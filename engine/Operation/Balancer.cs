using System.Collections.Immutable;
using MicrogridEngine.Optimisation;

namespace MicrogridEngine.Operation;

/// <summary>Covers the difference between a plan's first step and what really happens, leaving the plan as little as it must.</summary>
internal static class Balancer
{
    private const double TieBreakShare = 1e-4;
    private const double TieBreakGap = 1e-7;

    public static RealisedStep Balance(Commitment commitment, SolveOptions options)
    {
        options = options with { Gap = Math.Min(options.Gap, TieBreakGap) };
        return FollowPlan(commitment)
            ?? KeepCommitments(commitment, options)
            ?? Redispatch(commitment with { Firmness = Firmness.MayStart }, options)
            ?? Redispatch(commitment with { Firmness = Firmness.Free }, options)
            ?? throw new InvalidOperationException("The solver found no dispatch for a single step, not even one that breaks limits.");
    }

    /// <summary>With no forecast error, the plan's own step is the best: it alone knows the steps to come.</summary>
    private static RealisedStep? FollowPlan(Commitment commitment)
    {
        Schedule planned = commitment.Plan.Schedule;
        if (!Observation.AllIn(commitment.Plan.Forecast).SequenceEqual(Observation.AllIn(commitment.Step)) || Refusing(commitment, planned).Any())
        {
            return null;
        }

        Schedule first = new() { Grid = FirstStep(planned.Grid), Devices = planned.Devices.ToDictionary(pair => pair.Key, pair => FirstStep(pair.Value)) };
        return SurplusStorage.Offers(commitment, first).Append(first)
            .Select(dispatch => RealisedStep.Of(commitment, dispatch))
            .FirstOrDefault(realised => !realised.Emergency);
    }

    /// <summary>Staying on course for the next step is worth dearer energy, but not more load left unserved.</summary>
    private static RealisedStep? KeepCommitments(Commitment commitment, SolveOptions options)
    {
        RealisedStep? onCourse = Redispatch(commitment with { Firmness = Firmness.OnCourse }, options);
        if (commitment.Step.Generators.All(unit => unit.RampKwPerMinute is null) || (onCourse is not null && ServesAll(onCourse, commitment.Step)))
        {
            return onCourse;
        }

        RealisedStep? loose = Redispatch(commitment with { Firmness = Firmness.StatusKept }, options);
        return onCourse is null || (loose is not null && Served(loose, commitment.Step) > Served(onCourse, commitment.Step) * (1 + 1e-6)) ? loose : onCourse;
    }

    private static RealisedStep? Redispatch(Commitment commitment, SolveOptions options)
    {
        // A case has one price for soft targets. Unless a real target or an emergency needs it, it holds the stores to the plan in ties.
        Penalties real = commitment.Step.Penalties;
        double trifle = TieBreakShare * OrdinaryPrice(commitment.Step);
        bool holdsStores = commitment.Firmness < Firmness.MayStart && !commitment.Step.Storage.Any(store => store.HasTargetNow(commitment));
        commitment = commitment with { TieBreak = holdsStores ? trifle : 0 };
        MicrogridCase step = CaseFields.MapDevices(commitment.Step, device => device.Commit(commitment)) with
        {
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
        options = options with { Emergency = commitment.Firmness == Firmness.Free };
        if (HorizonSolver.Solve(step, options, rules, null, CancellationToken.None).Result.Schedule is not { } dispatch)
        {
            return null;
        }

        // One at a time, since what a paused device gives up may be all that the others lack.
        return Refusing(commitment, dispatch).MinBy(device => dispatch.Devices[device.Name].PKw[0]) is { } refusing
            ? Redispatch(commitment with { Paused = commitment.Paused.Add(refusing.Name) }, options)
            : RealisedStep.Of(commitment, dispatch);
    }

    private static IEnumerable<Device> Refusing(Commitment commitment, Schedule proposed) =>
        commitment.Step.Devices.Where(device => !commitment.Paused.Contains(device.Name) && !device.Permits(commitment, proposed.Devices[device.Name]));

    private static bool ServesAll(RealisedStep realised, MicrogridCase step) => realised.Report.ShedKwh == 0 && step.Vehicles.IsEmpty;

    private static double Served(RealisedStep realised, MicrogridCase step) =>
        step.Loads.Concat<Device>(step.Vehicles).Sum(device => Math.Abs(realised.Dispatch.Devices[device.Name].PKw[0]));

    /// <summary>The scale of the prices between which ties arise.</summary>
    private static double OrdinaryPrice(MicrogridCase step) => step.Generators
        .Select(unit => Math.Abs(unit.CostPerKwh))
        .Append(step.Grid is MarketGrid market ? Math.Abs(market.ImportPrice[0]) : 0)
        .Where(price => price > 0)
        .DefaultIfEmpty(step.Penalties.Interruptible > 0 ? step.Penalties.Interruptible : 1)
        .Max();

    private static DeviceSchedule FirstStep(DeviceSchedule planned) =>
        new() { PKw = [planned.PKw[0]], QKvar = [planned.QKvar[0]], On = [.. planned.On.Take(1)], EKwh = [.. planned.EKwh.Take(1)] };
}
