using MicrogridEngine.Fields;
using static MicrogridEngine.Fields.FieldType;

namespace MicrogridEngine;

/// <summary>How money in different years is compared when sizes are chosen.</summary>
public sealed record Finance
{
    /// <summary>The yearly rate at which later money is discounted.</summary>
    public double DiscountRate { get; init; } = 0.05;

    /// <summary>The years of the project; by default the longest life of what may be built, or else 20.</summary>
    public int? Years { get; init; }

    /// <summary>The yearly rise of bills, fuel and every other cost of operation, after the first year.</summary>
    public double Escalation { get; init; }

    /// <summary>The yearly rise of upkeep, after the first year.</summary>
    public double UpkeepEscalation { get; init; }

    private static NumberType Rise => new(-0.5, 0.5);

    internal static FieldTable<Finance> Fields { get; } =
        new FieldTable<Finance>(new())
            .Optional(
                "discount_rate",
                new NumberType(0, 1),
                f => f.DiscountRate,
                (f, v) => f with { DiscountRate = v },
                "The yearly rate at which later money is discounted, such as 0.06."
            )
            .Optional(
                "years",
                new CountType(1, 100).OrNone(),
                f => f.Years,
                (f, v) => f with { Years = v },
                "The years of the project; by default the longest life_years, or else 20."
            )
            .Optional(
                "escalation",
                Rise,
                f => f.Escalation,
                (f, v) => f with { Escalation = v },
                "The yearly rise of the costs of operation, after the first year."
            )
            .Optional(
                "upkeep_escalation",
                Rise,
                f => f.UpkeepEscalation,
                (f, v) => f with { UpkeepEscalation = v },
                "The yearly rise of upkeep, after the first year."
            );
}
