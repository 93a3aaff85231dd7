using System.Collections.Immutable;
using MicrogridEngine.Model;

namespace MicrogridEngine;

/// <summary>What the exchange with the grid costs, by month and by line.</summary>
public sealed partial record Bill
{
    internal Bill() { }

    /// <summary>The sum of the months.</summary>
    public double Total => Months.Sum(month => month.Total);

    /// <summary>Each local calendar month that is reached, in order.</summary>
    public ImmutableArray<BillMonth> Months { get; internal init; } = [];

    /// <summary>What the user should know about the case and its data.</summary>
    public ImmutableArray<string> Warnings { get; internal init; } = [];

    /// <summary>The months' peaks, charge by charge.</summary>
    internal ImmutableArray<DemandPeak> Peaks { get; init; } = [];

    /// <summary>The meter at the end.</summary>
    internal EnergyMeter? Meter { get; init; }

    /// <summary>By demand charge, its meter at the end.</summary>
    internal IReadOnlyDictionary<string, DemandMeter> DemandMeters { get; init; } =
        ImmutableDictionary<string, DemandMeter>.Empty;
}

/// <summary>One month of a bill.</summary>
public sealed record BillMonth
{
    internal BillMonth() { }

    /// <summary>The local month, such as <c>2026-03</c>, or null in a case with no start.</summary>
    public string? Month { get; internal init; }

    /// <summary>The share of the month that is billed. Fixed and minimum charges are in proportion to it.</summary>
    public double Share { get; internal init; }

    /// <summary>The energy imported.</summary>
    public double ImportKwh { get; internal init; }

    /// <summary>The energy exported.</summary>
    public double ExportKwh { get; internal init; }

    /// <summary>Under net metering, the credit that is left at the month's end.</summary>
    public double SurplusKwh { get; internal init; }

    /// <summary>The highest import of any step.</summary>
    public double PeakKw { get; internal init; }

    /// <summary>The cost of energy, less what export earns.</summary>
    public double Energy { get; internal init; }

    /// <summary>The cost of all the demand charges.</summary>
    public double Demand { get; internal init; }

    /// <summary>The fixed charges.</summary>
    public double Fixed { get; internal init; }

    /// <summary>What is added to reach the minimum.</summary>
    public double Minimum { get; internal init; }

    /// <summary>The sum of the four lines.</summary>
    public double Total => Energy + Demand + Fixed + Minimum;

    /// <summary>What each demand charge comes to.</summary>
    public ImmutableArray<DemandPeak> Peaks { get; internal init; } = [];
}
