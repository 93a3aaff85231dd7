using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>The work done at the root of the search.</summary>
public sealed record RootSummary
{
    internal RootSummary(double? bound, int iterations, double seconds) =>
        (Bound, Iterations, Seconds) = (bound, iterations, seconds);

    /// <summary>The lower bound proved there, or null.</summary>
    public double? Bound { get; internal init; }

    /// <summary>The number of master solves.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The wall time until it ended.</summary>
    public double Seconds { get; internal init; }

    /// <summary>
    /// How many times every block was priced. The paper's selecting methods price once for each candidate.
    /// </summary>
    public int PricingRounds { get; internal init; }

    /// <summary>
    /// The master's objective in each iteration, with what it paid to break rows. A result file does not keep these.
    /// </summary>
    public ImmutableArray<double> MasterValues { get; internal init; } = [];

    /// <summary>The best bound after each iteration, if the method proves any. Nor does it keep these.</summary>
    public ImmutableArray<double> Bounds { get; internal init; } = [];
}
