using System.Collections.Immutable;
using ByName = System.Collections.Generic.IReadOnlyDictionary<
    string,
    System.Collections.Immutable.ImmutableArray<double>
>;

namespace MicrogridEngine;

/// <summary>
/// What a little more of each limit would save, with the schedule's commitments fixed. Lists have an entry per step.
/// </summary>
public sealed record MarginalValues
{
    private static readonly ByName None = ImmutableDictionary<string, ImmutableArray<double>>.Empty;

    internal MarginalValues() { }

    /// <summary>
    /// By rule, what raising its limits by a unit would save, with an entry for each in its <see cref="RuleAccount"/>.
    /// It is negative where a minimum binds.
    /// </summary>
    public ByName Rules { get; internal init; } = None;

    /// <summary>What a further kg under the carbon cap would save, or null with no cap.</summary>
    public double? CarbonCapPerKg { get; internal init; }

    /// <summary>What a kW less of reserve would save in an hour. It is empty with no reserve.</summary>
    public ImmutableArray<double> ReservePerKwh { get; internal init; } = [];

    /// <summary>By store, what a further kWh in it at the step's start would save.</summary>
    public ByName StoredEnergyPerKwh { get; internal init; } = None;

    /// <summary>By carrier other than electricity, what a further kWh of demand would cost.</summary>
    public ByName CarriersPerKwh { get; internal init; } = None;

    /// <summary>In the order of the case's lines, what a further kW of its limit would save in an hour.</summary>
    public ImmutableArray<ImmutableArray<double>> LinesPerKwh { get; internal init; } = [];

    /// <summary>
    /// By bus other than the root, what a band of voltage that is wider there would save, per pu and hour.
    /// </summary>
    public ByName VoltagesPerPuHour { get; internal init; } = None;
}
