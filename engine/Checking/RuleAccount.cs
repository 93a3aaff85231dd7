using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>
/// What a <see cref="Rule"/> comes to, with an entry for each step, day or month that a schedule reaches.
/// </summary>
public sealed record RuleAccount
{
    internal RuleAccount() { }

    /// <summary>The first step of each.</summary>
    public ImmutableArray<int> Steps { get; internal init; } = [];

    /// <summary>The sum of the terms. The first includes <see cref="Rule.SoFar"/>.</summary>
    public ImmutableArray<double> Sums { get; internal init; } = [];

    /// <summary>How far the schedule takes each sum past a limit, or leaves it short of one.</summary>
    public ImmutableArray<double> Missed { get; internal init; } = [];

    /// <summary>By step, what its sum has come to.</summary>
    internal ImmutableArray<double> Running { get; init; } = [];
}
