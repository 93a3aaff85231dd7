using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using static MicrogridEngine.Fields.FieldType;

namespace MicrogridEngine;

/// <summary>How many kW or kWh may be built, and what each costs. With no cost they are free.</summary>
public sealed record SizeRange
{
    /// <summary>The least to build.</summary>
    public double Min { get; init; }

    /// <summary>The most to build, or null for no limit.</summary>
    public double? Max { get; init; }

    /// <summary>The whole cost of each for a year, in place of <see cref="CapitalCost"/>.</summary>
    public double CostPerYear { get; init; }

    /// <summary>The price of building each.</summary>
    public double CapitalCost { get; init; }

    /// <summary>The years until it is replaced. A capital cost requires it.</summary>
    public double? LifeYears { get; init; }

    /// <summary>The yearly cost of keeping each, whether or not it runs.</summary>
    public double UpkeepPerYear { get; init; }

    /// <summary>The price of replacing each; by default the capital cost.</summary>
    public double? ReplacementCost { get; init; }

    /// <summary>
    /// The share of the capital cost that a grant or a tax credit pays, for the first purchase alone.
    /// </summary>
    public double IncentiveShare { get; init; }

    /// <summary>What is paid back for each, for the first purchase alone.</summary>
    public double Rebate { get; init; }

    /// <summary>The price of the first purchase, after incentives.</summary>
    internal double NetCapitalCost => (CapitalCost * (1 - IncentiveShare)) - Rebate;

    internal static FieldTable<SizeRange> Fields { get; } =
        new FieldTable<SizeRange>(new())
            .Optional("min", NotNegative, r => r.Min, (r, v) => r with { Min = v }, "The least to build.")
            .Optional("max", NotNegative.OrNone(), r => r.Max, (r, v) => r with { Max = v }, "The most to build.")
            .Optional(
                "cost_per_year",
                NotNegative,
                r => r.CostPerYear,
                (r, v) => r with { CostPerYear = v },
                "The whole cost of each for a year, in place of capital_cost."
            )
            .Optional(
                "capital_cost",
                NotNegative,
                r => r.CapitalCost,
                (r, v) => r with { CapitalCost = v },
                "The price of building each."
            )
            .Optional(
                "life_years",
                new NumberType(0.1, 1000).OrNone(),
                r => r.LifeYears,
                (r, v) => r with { LifeYears = v },
                "The years until it is replaced. capital_cost requires it."
            )
            .Optional(
                "upkeep_per_year",
                NotNegative,
                r => r.UpkeepPerYear,
                (r, v) => r with { UpkeepPerYear = v },
                "The yearly cost of keeping each."
            )
            .Optional(
                "replacement_cost",
                NotNegative.OrNone(),
                r => r.ReplacementCost,
                (r, v) => r with { ReplacementCost = v },
                "The price of replacing each; by default capital_cost."
            )
            .Optional(
                "incentive_share",
                new NumberType(0, 1),
                r => r.IncentiveShare,
                (r, v) => r with { IncentiveShare = v },
                "The share of the first purchase that a grant or a tax credit pays."
            )
            .Optional(
                "rebate",
                NotNegative,
                r => r.Rebate,
                (r, v) => r with { Rebate = v },
                "What is paid back for each of the first purchase."
            )
            .Rules(r => r.ValidateTogether());

    private void ValidateTogether()
    {
        RequireOrder("min", Min, "max", Max ?? Min);
        if (CostPerYear > 0 && CapitalCost > 0)
        {
            throw new FieldException(
                "cost_per_year",
                "and capital_cost say the same thing; give only one, and any upkeep as upkeep_per_year"
            );
        }

        if (LifeYears is null && (CapitalCost > 0 || ReplacementCost > 0))
        {
            throw new FieldException("life_years", "is required with capital_cost or replacement_cost, but missing");
        }

        RequireOrder("rebate", Rebate, "the capital cost after incentive_share", NetCapitalCost + Rebate);
    }
}
