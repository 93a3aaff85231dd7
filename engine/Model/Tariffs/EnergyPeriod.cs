using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Model.CaseFieldType;

namespace MicrogridEngine;

/// <summary>Hours in which a tariff's energy has one price and one set of tiers, and is netted together.</summary>
public sealed record EnergyPeriod
{
    /// <summary>The price of a kWh imported, below any tier.</summary>
    public required StepValue Price { get; init; }

    /// <summary>What a kWh exported earns under net billing.</summary>
    public StepValue ExportPrice { get; init; }

    /// <summary>
    /// 1 while the period applies. The last that applies wins, and the first has the time that is left.
    /// </summary>
    public StepValue When { get; init; } = 1;

    /// <summary>Other prices for the month's energy above some limits, in ascending order.</summary>
    public ImmutableArray<Tier> Tiers { get; init; } = [];

    /// <summary>What those limits are measured in.</summary>
    public TierUnit TierUnit { get; init; }

    /// <summary>In a window, the table that <see cref="When"/> was cut from, which tells of other months too.</summary>
    internal TimeOfUseTable? Calendar { get; init; }

    internal bool HasTiersPerKw => !Tiers.IsEmpty && TierUnit is TierUnit.KwhPerKw or TierUnit.KwhPerKwDay;

    internal static FieldTable<EnergyPeriod> Fields { get; } =
        new FieldTable<EnergyPeriod>(new() { Price = 0 })
            .Required(
                "price",
                Value,
                p => p.Price,
                (p, v) => p with { Price = v },
                "The price of a kWh imported, below any tier."
            )
            .Optional(
                "export_price",
                Value,
                p => p.ExportPrice,
                (p, v) => p with { ExportPrice = v },
                "What a kWh exported earns under net billing."
            )
            .Optional(
                "when",
                OnOffValue,
                p => p.When,
                (p, v) => p with { When = v },
                "1 while the period applies. The last that applies wins, and the first has the time that is left."
            )
            .Optional(
                "tiers",
                Tier.List(FieldType.Number),
                p => p.Tiers,
                (p, v) => p with { Tiers = v },
                "Other prices for the month's energy above some limits."
            )
            .Optional(
                "tier_unit",
                new ChoiceType<TierUnit>(
                    ("kwh", TierUnit.Kwh),
                    ("kwh_per_day", TierUnit.KwhPerDay),
                    ("kwh_per_kw", TierUnit.KwhPerKw),
                    ("kwh_per_kw_day", TierUnit.KwhPerKwDay)
                ),
                p => p.TierUnit,
                (p, v) => p with { TierUnit = v },
                "What the tiers' limits are measured in."
            )
            .Rules(period =>
            {
                Tier.RequireAscending(period.Tiers);
                if (!period.Tiers.IsEmpty && !period.Price.IsConstant)
                {
                    throw new FieldException("price", "must be one number, since the period has tiers");
                }
            });

    /// <summary>What the limits are multiplied by in a month, beside any kW.</summary>
    internal double LimitFactor(BillingMonth month) =>
        TierUnit is TierUnit.KwhPerDay or TierUnit.KwhPerKwDay ? month.Days : 1;

    /// <summary>
    /// Whether its energy fills the same tiers as another period's, as it does if their limits are the same.
    /// </summary>
    internal bool SharesTiersWith(EnergyPeriod other) =>
        TierUnit == other.TierUnit && Tiers.SequenceEqual(other.Tiers, (one, two) => one.Above == two.Above);
}
