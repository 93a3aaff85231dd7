namespace MicrogridEngine;

/// <summary>What is billed, and over what time.</summary>
public sealed record BillOptions
{
    /// <summary>When the first step begins. By default, at the case's start.</summary>
    public Timestamp? Start { get; init; }

    /// <summary>The days to bill. By default all that the case's series cover, or its horizon if it has none.</summary>
    public double? Days { get; init; }

    /// <summary>
    /// The power imported in each step, where export is negative. By default it is the loads less the renewables.
    /// </summary>
    public IReadOnlyList<double>? GridKw { get; init; }
}
