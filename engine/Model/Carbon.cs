using MicrogridEngine.Fields;
using static MicrogridEngine.Fields.FieldType;

namespace MicrogridEngine;

/// <summary>A price and a cap on the CO2 of what is generated and imported.</summary>
public sealed record Carbon
{
    /// <summary>The cost of each kg.</summary>
    public double PricePerKg { get; init; }

    /// <summary>The most that one horizon may emit, or null for no cap.</summary>
    public double? CapKg { get; init; }

    internal static FieldTable<Carbon> Fields { get; } =
        new FieldTable<Carbon>(new())
            .Optional(
                "price_per_kg",
                NotNegative,
                c => c.PricePerKg,
                (c, v) => c with { PricePerKg = v },
                "The cost of each kg of CO2."
            )
            .Optional(
                "cap_kg",
                NotNegative.OrNone(),
                c => c.CapKg,
                (c, v) => c with { CapKg = v },
                "The most CO2 that one horizon may emit. By default there is no cap."
            );
}
