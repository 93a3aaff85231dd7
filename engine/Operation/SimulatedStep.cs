namespace MicrogridEngine;

/// <summary>One step of a simulation, as it really went.</summary>
public sealed record SimulatedStep
{
    internal SimulatedStep(int index, Timestamp? time, Schedule dispatch, CheckReport report, bool emergency) =>
        (Index, Time, Dispatch, Report, Emergency) = (index, time, dispatch, report, emergency);

    /// <summary>The step, counted from 0.</summary>
    public int Index { get; }

    /// <summary>When it began, if the case has a start.</summary>
    public Timestamp? Time { get; }

    /// <summary>What the grid and every device did: a schedule of one step.</summary>
    public Schedule Dispatch { get; }

    /// <summary>The checker's account of it: its real cost, its voltages and any rule that it broke.</summary>
    public CheckReport Report { get; }

    /// <summary>Whether the plan's commitments could not be kept, or a rule was broken.</summary>
    public bool Emergency { get; }
}
