using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>A radial feeder, with lossless flows and voltages by the linearised DistFlow model.</summary>
public sealed partial record Network
{
    /// <summary>The line-to-line base voltage.</summary>
    public required double BaseKv { get; init; }

    /// <summary>The bus that holds the voltage and the link to the grid.</summary>
    public required string Root { get; init; }

    /// <summary>The voltage held at the root.</summary>
    public double RootVoltagePu { get; init; } = 1;

    /// <summary>The lowest voltage allowed at any bus but the root.</summary>
    public double VMinPu { get; init; } = 0.95;

    /// <summary>The highest voltage allowed at any bus but the root.</summary>
    public double VMaxPu { get; init; } = 1.05;

    /// <summary>The lines, which form one tree.</summary>
    public required ImmutableArray<Line> Lines { get; init; }
}

/// <summary>A line between two buses. Its direction sets only the sign of the flows reported for it.</summary>
public sealed record Line
{
    /// <summary>The bus at one end.</summary>
    public required string From { get; init; }

    /// <summary>The bus at the other end.</summary>
    public required string To { get; init; }

    /// <summary>The resistance.</summary>
    public required double ROhm { get; init; }

    /// <summary>The reactance.</summary>
    public required double XOhm { get; init; }

    /// <summary>The most active power that it carries either way, or null for no limit.</summary>
    public double? LimitKw { get; init; }
}
