namespace MicrogridEngine;

/// <summary>All that one control step hands the next, beside the histories of loads and renewables.</summary>
/// <param name="Devices">By name. A device that is missing starts as its case says.</param>
/// <param name="WarmStart">What the last plan learnt, shifted to this step.</param>
/// <param name="LastPlan">The last schedule that was solved for.</param>
/// <param name="PlanAge">How many steps before this one that schedule begins.</param>
internal sealed record ControlState(IReadOnlyDictionary<string, CarriedState> Devices, WarmStart? WarmStart, Schedule? LastPlan, int PlanAge)
{
    public static ControlState Initial { get; } = new(new Dictionary<string, CarriedState>(), null, null, 0);

    /// <summary>A window with each device as the last step left it.</summary>
    public MicrogridCase Resume(MicrogridCase window) => CaseFields.MapDevices(window, device => device.Resume(Devices.GetValueOrDefault(device.Name), window)) with
    {
        Grid = window.Grid?.Resume(Devices.GetValueOrDefault(Grid.ReservedName), window),
    };

    /// <summary>The state that a step leaves, given the solve that planned it, if one did.</summary>
    public ControlState After(RealisedStep realised, HorizonOutcome? solved)
    {
        Dictionary<string, CarriedState> carried = [];
        foreach (Device device in realised.Commitment.Step.Devices)
        {
            if (device.Carry(realised.Commitment, realised.Dispatch.Devices[device.Name]) is { } state)
            {
                carried[device.Name] = state;
            }
        }

        if (realised.Commitment.Step.Grid?.Carry(realised.Report) is { } link)
        {
            carried[Grid.ReservedName] = link;
        }

        // A least harmful plan solves another problem, so the next solve owes it nothing.
        return solved?.Result is { Schedule: { } plan, Status: var status }
            ? new(carried, status == SolveStatus.Emergency ? null : solved.Next, plan, PlanAge: 1)
            : new(carried, null, LastPlan, LastPlan is null ? 0 : PlanAge + 1);
    }
}
