namespace MicrogridEngine;

/// <summary>Where a step's set-points came from.</summary>
public enum PlanSource
{
    /// <summary>The best schedule found for the horizon.</summary>
    Solved,

    /// <summary>None was found in time, so the last plan was followed, adjusted to the present.</summary>
    Shifted,

    /// <summary>
    /// Emergency dispatch: no schedule keeps every rule, or there was neither a new plan nor an old one that could be
    /// kept.
    /// </summary>
    Emergency,
}
