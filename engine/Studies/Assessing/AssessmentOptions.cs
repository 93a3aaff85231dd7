using MicrogridEngine.Operation;

namespace MicrogridEngine;

/// <summary>How to assess a site for its owner.</summary>
public sealed record AssessmentOptions
{
    /// <summary>When the period begins; by default the case's start.</summary>
    public Timestamp? Start { get; init; }

    /// <summary>The period's length in days of 24 hours; by default all that the case's series cover.</summary>
    public double? Days { get; init; }

    /// <summary>
    /// The <see cref="SimulationOptions.Controller"/> that runs the site in closed loop, or null for hindsight alone.
    /// </summary>
    public string? Controller { get; init; } = ControlLoop.Mpc;

    /// <summary>
    /// The devices that the site lacked before. By default they are those with a size to choose or, if there are none,
    /// all that supply power, but for the generators if the site cannot run without them.
    /// </summary>
    public IReadOnlyList<string> Without { get; init; } = [];

    /// <summary>The sign or the code that a report puts before money, such as <c>$</c> or <c>CHF</c>.</summary>
    public string Currency { get; init; } = "";

    /// <summary>The most wall time for the whole study. What it has no time for is left out, with a warning.</summary>
    public double TimeLimitSeconds { get; init; } = 600;

    /// <summary>The most threads to use; by default one per core. The result does not depend on it.</summary>
    public int? Threads { get; init; }
}
