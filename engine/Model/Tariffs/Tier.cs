using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;

namespace MicrogridEngine;

/// <summary>Another price for the part of a month's energy, or of its peak, that lies above a limit.</summary>
public sealed record Tier
{
    /// <summary>
    /// The limit: in kW for demand, and for energy in its period's <see cref="EnergyPeriod.TierUnit"/>.
    /// </summary>
    public required double Above { get; init; }

    /// <summary>The price of each kWh or kW above it, up to the next tier.</summary>
    public required double Price { get; init; }

    internal static FieldType<ImmutableArray<Tier>> List(NumberType prices) =>
        new FieldTable<Tier>(new() { Above = 0, Price = 0 })
            .Required("above", FieldType.Positive, t => t.Above, (t, v) => t with { Above = v }, "Where it begins.")
            .Required(
                "price",
                prices,
                t => t.Price,
                (t, v) => t with { Price = v },
                "The price of each kWh or kW from there up to the next tier."
            )
            .List();

    internal static void RequireAscending(ImmutableArray<Tier> tiers)
    {
        for (int index = 1; index < tiers.Length; index++)
        {
            if (tiers[index].Above <= tiers[index - 1].Above)
            {
                throw new FieldException($"tiers[{index}].above", "must be more than that of the tier before it");
            }
        }
    }
}

/// <summary>What the limits of energy tiers are measured in. The tiers themselves always count a month's kWh.</summary>
public enum TierUnit
{
    /// <summary>kWh.</summary>
    Kwh,

    /// <summary>kWh for each day of the month.</summary>
    KwhPerDay,

    /// <summary>kWh for each kW that the tariff's first demand charge bills.</summary>
    KwhPerKw,

    /// <summary>kWh for each such kW and each day of the month.</summary>
    KwhPerKwDay,
}
