using MicrogridEngine.Operation;

namespace MicrogridEngine;

/// <summary>One step of a simulation, as it really went.</summary>
public sealed record SimulatedStep
{
    internal SimulatedStep(int index, Timestamp? time, RealisedStep realised) =>
        (Index, Time, Dispatch, Report, Event) = (
            index,
            time,
            realised.Dispatch,
            realised.Report,
            EmergencyEvent.Of(realised, index)
        );

    /// <summary>The step, counted from 0.</summary>
    public int Index { get; }

    /// <summary>When it began, if the case has a start.</summary>
    public Timestamp? Time { get; }

    /// <summary>What the grid and every device did: a schedule of one step.</summary>
    public Schedule Dispatch { get; }

    /// <summary>The checker's account of it: its real cost, its voltages and any rule that it broke.</summary>
    public CheckReport Report { get; }

    /// <summary>
    /// Whether it broke a limit, lost critical load, had no plan, or had to stop a unit against the plan.
    /// </summary>
    public bool Emergency => Event is not null;

    /// <summary>In an emergency, its cause and what was done.</summary>
    public EmergencyEvent? Event { get; }
}
