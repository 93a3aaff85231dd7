using System.Text.Json.Serialization;
using MicrogridEngine.Dispatching;
using MicrogridEngine.Kinds;
using MicrogridEngine.Methods;
using MicrogridEngine.Sites;
using MicrogridEngine.Solving;

namespace MicrogridEngine.Operation;

/// <summary>All that one control step hands the next, beside the histories of loads and renewables.</summary>
/// <param name="Devices">By name. A device that is missing starts as its case says.</param>
/// <param name="WarmStart">What the last plan learnt, shifted to this step.</param>
/// <param name="LastPlan">The last schedule that was solved for.</param>
/// <param name="PlanAge">How many steps before this one that schedule begins.</param>
internal sealed record ControlState(
    IReadOnlyDictionary<string, CarriedState> Devices,
    WarmStart? WarmStart,
    Schedule? LastPlan,
    int PlanAge
)
{
    public static ControlState Initial { get; } = new(new Dictionary<string, CarriedState>(), null, null, 0);

    /// <summary>What the rule <see cref="PeakShaving"/> remembers, in a run under that rule.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ShavingState? Shaving { get; init; }

    /// <summary>By rule per day or per month, what it has come to.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, RuleMeter>? Meters { get; init; }

    /// <summary>By such a rule, what it was last found to be worth past the horizon.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public IReadOnlyDictionary<string, BudgetOutlook>? Outlooks { get; init; }

    /// <summary>A window with each device and each rule as the last step left it.</summary>
    public MicrogridCase Resume(MicrogridCase window) =>
        CaseFields.MapDevicesAndGrid(RuleMeter.Resume(window, Meters), device =>
            device.Control().Resume(Devices.GetValueOrDefault(device.Name), window)
        );

    /// <summary>
    /// What is left of the last plan, or null if nothing is. The case may have been edited since it was made.
    /// </summary>
    public Plan? ShiftedPlan(MicrogridCase step)
    {
        return LastPlan is null || PlanAge >= LastPlan.Grid.PKw.Length
            ? null
            : new(
                step,
                new()
                {
                    Grid = LastPlan.Grid.Slice(PlanAge, 1),
                    Devices = step.Devices.ToDictionary(device => device.Name, RestOf),
                }
            );

        // A plan that gives other quantities was made for another kind of device with the same name.
        DeviceSchedule RestOf(Device device) =>
            LastPlan.Devices.GetValueOrDefault(device.Name)?.Slice(PlanAge, device.Control().PlanStepsRead) is { } rest
            && Registry.Quantities.All(quantity =>
                rest[quantity].IsEmpty != device.Kind().QuantitiesOf(device).Contains(quantity)
            )
                ? rest
                : device.Control().Unplanned(step);
    }

    /// <summary>The state that a step leaves, given the solve that planned it, if one did.</summary>
    public ControlState After(RealisedStep realised, HorizonOutcome? solved)
    {
        Dictionary<string, CarriedState> carried = realised.Commitment.Step.States(device =>
            device.Control().Carry(realised.Commitment, realised.Dispatch.Of(device), realised.Report)
        );

        // A least harmful plan solves another problem, so it is no warm start for the next solve.
        ControlState next = solved?.Result is { Schedule: { } plan, Status: var status }
            ? new(carried, status == SolveStatus.Emergency ? null : solved.Next, plan, PlanAge: 1)
            : new(carried, null, LastPlan, LastPlan is null ? 0 : PlanAge + 1);
        return next with { Meters = RuleMeter.AllAfter(realised) };
    }
}
