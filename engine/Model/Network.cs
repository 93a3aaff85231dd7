using System.Collections.Immutable;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;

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

    private static Network Blank =>
        new()
        {
            BaseKv = 1,
            Root = "",
            Lines = [],
        };

    internal static FieldTable<Network> Fields { get; } =
        new FieldTable<Network>(Blank)
            .Required(
                "base_kv",
                new NumberType(1e-6),
                n => n.BaseKv,
                (n, v) => n with { BaseKv = v },
                "The line-to-line base voltage."
            )
            .Required(
                "root",
                Name,
                n => n.Root,
                (n, v) => n with { Root = v },
                "The bus that holds the voltage and the link to the grid."
            )
            .Optional(
                "root_voltage_pu",
                Positive,
                n => n.RootVoltagePu,
                (n, v) => n with { RootVoltagePu = v },
                "The voltage held at the root."
            )
            .Optional(
                "v_min_pu",
                NotNegative,
                n => n.VMinPu,
                (n, v) => n with { VMinPu = v },
                "The lowest voltage allowed at any bus but the root."
            )
            .Optional(
                "v_max_pu",
                Positive,
                n => n.VMaxPu,
                (n, v) => n with { VMaxPu = v },
                "The highest voltage allowed at any bus but the root."
            )
            .Required(
                "lines",
                Line.Fields.List(),
                n => n.Lines,
                (n, v) => n with { Lines = v },
                "The lines, which form one tree."
            )
            .Rules(n => n.ValidateTogether());

    internal HashSet<string> BusNames() => [Root, .. Lines.SelectMany(line => new[] { line.From, line.To })];

    private void ValidateTogether()
    {
        RequireOrder("v_min_pu", VMinPu, "v_max_pu", VMaxPu);
        TreeRule.Validate(this);
    }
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

    private static Line Blank =>
        new()
        {
            From = "",
            To = "",
            ROhm = 0,
            XOhm = 0,
        };

    internal static FieldTable<Line> Fields { get; } =
        new FieldTable<Line>(Blank)
            .Required("from", Name, l => l.From, (l, v) => l with { From = v }, "The bus at one end.")
            .Required("to", Name, l => l.To, (l, v) => l with { To = v }, "The bus at the other end.")
            .Required("r_ohm", NotNegative, l => l.ROhm, (l, v) => l with { ROhm = v }, "The resistance.")
            .Required("x_ohm", Number, l => l.XOhm, (l, v) => l with { XOhm = v }, "The reactance.")
            .Optional(
                "limit_kw",
                NotNegative.OrNone(),
                l => l.LimitKw,
                (l, v) => l with { LimitKw = v },
                "The most active power that it carries either way. By default there is no limit."
            );
}
