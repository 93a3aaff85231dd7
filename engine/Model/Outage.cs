using MicrogridEngine.Fields;
using static MicrogridEngine.Fields.FieldType;

namespace MicrogridEngine;

/// <summary>What a site must serve in an outage, and the fuel that it has for that. Only studies read it.</summary>
public sealed record Outage
{
    /// <summary>The share of each critical load that stays connected, in (0, 1].</summary>
    public double CriticalShare { get; init; } = 1;

    /// <summary>The fuel in the one tank that the generators share, or null for no limit.</summary>
    public double? FuelLitres { get; init; }

    internal static FieldTable<Outage> Fields { get; } =
        new FieldTable<Outage>(new())
            .Optional(
                "critical_share",
                new NumberType(0, 1) { LeastIsExcluded = true },
                o => o.CriticalShare,
                (o, v) => o with { CriticalShare = v },
                "The share of each critical load that stays connected in an outage."
            )
            .Optional(
                "fuel_litres",
                NotNegative.OrNone(),
                o => o.FuelLitres,
                (o, v) => o with { FuelLitres = v },
                "The fuel in the tank when an outage begins. By default there is no limit."
            );
}
