using System.Collections.Immutable;
using MicrogridEngine.Optimisation;

namespace MicrogridEngine.Operation;

/// <summary>A schedule for a horizon of forecasts.</summary>
/// <param name="Forecast">The window that was solved.</param>
/// <param name="Schedule">What it would have each device do.</param>
/// <param name="Outcome">The solve, which works out what stored energy is worth only if it is asked.</param>
internal sealed record Plan(MicrogridCase Forecast, Schedule Schedule, HorizonOutcome Outcome);

/// <summary>What a plan binds the devices to in the step that is about to happen.</summary>
/// <param name="Plan">The plan, made before the step was known.</param>
/// <param name="Step">The step as it really is: a one-step case, with every device resumed.</param>
/// <param name="State">What the step before left.</param>
internal sealed record Commitment(Plan Plan, MicrogridCase Step, ControlState State)
{
    public Firmness Firmness { get; init; }

    /// <summary>The price per kWh of the stores' soft targets when it is only a trifle that settles ties; else 0.</summary>
    public double TieBreak { get; init; }

    /// <summary>The devices that cannot have a permitted power in this step, and so draw nothing.</summary>
    public ImmutableHashSet<string> Paused { get; init; } = [];

    public DeviceSchedule Planned(Device device) => Plan.Schedule.Devices[device.Name];

    public CarriedState? Before(Device device) => State.Devices.GetValueOrDefault(device.Name);
}

/// <summary>How far a redispatch may leave the plan, from least to most.</summary>
internal enum Firmness
{
    /// <summary>Statuses stay, and each generator stays within a ramp of its next planned power, or of its planned stop.</summary>
    OnCourse,

    /// <summary>Statuses stay.</summary>
    StatusKept,

    /// <summary>An emergency: idle generators may start.</summary>
    MayStart,

    /// <summary>An emergency: generators may stop too, and the least harmful step is taken if none keeps every rule.</summary>
    Free,
}
