using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;

namespace MicrogridEngine;

/// <summary>How a utility bills the power that passes its meter, by local calendar month.</summary>
public sealed partial record Tariff
{
    internal const int MostPeriods = 500;

    /// <summary>The prices of energy, by period. There is at least one.</summary>
    public required ImmutableArray<EnergyPeriod> Energy { get; init; }

    /// <summary>The charges on each month's peaks.</summary>
    public ImmutableArray<DemandCharge> DemandCharges { get; init; } = [];

    /// <summary>What is paid for each month, whatever is used.</summary>
    public double FixedPerMonth { get; init; }

    /// <summary>What is paid for each day, whatever is used.</summary>
    public double FixedPerDay { get; init; }

    /// <summary>The least that a month's bill comes to.</summary>
    public double MinimumPerMonth { get; init; }

    /// <summary>What each of its days adds to that least.</summary>
    public double MinimumPerDay { get; init; }

    /// <summary>The least that the bills of a calendar year come to.</summary>
    public double MinimumPerYear { get; init; }

    /// <summary>How export is credited. Null means net billing.</summary>
    public ExportRule? Export { get; init; }

    /// <summary>Under net metering, the month at whose end any surplus lapses, from 1 to 12.</summary>
    public int SettlementMonth { get; init; } = 12;

    /// <summary>The energy that is already paid for in the month of step 0, which counts towards its tiers.</summary>
    public double KwhSoFar { get; init; }

    /// <summary>For ratchets, the peaks of the months before that of step 0. The latest comes last.</summary>
    public ImmutableArray<double> PastPeaksKw { get; init; } = [];

    /// <summary>The file that a case names in place of the charges, until it has been read.</summary>
    internal string? UrdbFile { get; init; }

    /// <summary>Which of that file's rates is meant.</summary>
    internal string? UrdbLabel { get; init; }

    /// <summary>The fields of that rate that are left out of the bill.</summary>
    internal ImmutableArray<string> UrdbIgnored { get; init; } = [];

    /// <summary>In closed loop, what has been metered before step 0.</summary>
    internal EnergyMeter? Meter { get; init; }

    internal bool IsNetMetered => Export == ExportRule.NetMetering;

    internal static FieldTable<Tariff> Fields { get; } =
        new FieldTable<Tariff>(new() { Energy = [] })
            .Required(
                "energy",
                EnergyPeriod.Fields.List(),
                t => t.Energy,
                (t, v) => t with { Energy = v },
                "The prices of energy, by period."
            )
            .Or(
                "urdb",
                Name.OrAbsent(),
                t => t.UrdbFile,
                (t, v) => t with { UrdbFile = v },
                "A JSON file from OpenEI's Utility Rate Database, relative to the case, which gives all the charges."
            )
            .Optional(
                "label",
                Name.OrAbsent(),
                t => t.UrdbLabel,
                (t, v) => t with { UrdbLabel = v },
                "The label or the name of the rate, where the file has several."
            )
            .Optional(
                "ignore",
                Name.List(),
                t => t.UrdbIgnored,
                (t, v) => t with { UrdbIgnored = v },
                "Fields of the rate to leave out of the bill."
            )
            .Optional(
                "demand_charges",
                DemandCharge.Fields.List(),
                t => t.DemandCharges,
                (t, v) => t with { DemandCharges = v },
                "The charges on each month's peaks."
            )
            .Optional(
                "fixed_per_month",
                Number,
                t => t.FixedPerMonth,
                (t, v) => t with { FixedPerMonth = v },
                "What is paid for each month, whatever is used."
            )
            .Optional(
                "fixed_per_day",
                Number,
                t => t.FixedPerDay,
                (t, v) => t with { FixedPerDay = v },
                "What is paid for each day, whatever is used."
            )
            .Optional(
                "minimum_per_month",
                NotNegative,
                t => t.MinimumPerMonth,
                (t, v) => t with { MinimumPerMonth = v },
                "The least that a month's bill comes to."
            )
            .Optional(
                "minimum_per_day",
                NotNegative,
                t => t.MinimumPerDay,
                (t, v) => t with { MinimumPerDay = v },
                "What each of its days adds to that least."
            )
            .Optional(
                "minimum_per_year",
                NotNegative,
                t => t.MinimumPerYear,
                (t, v) => t with { MinimumPerYear = v },
                "The least that the bills of a calendar year come to."
            )
            .Optional(
                "export",
                new ChoiceType<ExportRule>(
                    ("net_billing", ExportRule.NetBilling),
                    ("net_metering", ExportRule.NetMetering)
                ).OrNone(),
                t => t.Export,
                (t, v) => t with { Export = v },
                "How export is credited: by default as the URDB rate says, or else by net billing."
            )
            .Optional(
                "settlement_month",
                new CountType(1, 12),
                t => t.SettlementMonth,
                (t, v) => t with { SettlementMonth = v },
                "Under net metering, the month at whose end any surplus lapses."
            )
            .Optional(
                "kwh_so_far",
                NotNegative,
                t => t.KwhSoFar,
                (t, v) => t with { KwhSoFar = v },
                "The energy that is already paid for in the month of step 0."
            )
            .Optional(
                "past_peaks_kw",
                NotNegative.List(),
                t => t.PastPeaksKw,
                (t, v) => t with { PastPeaksKw = v },
                "For ratchets, the peaks of the months before that of step 0. The latest comes last."
            )
            .Rules(tariff => tariff.ValidateWhole());

    /// <summary>The share of a step that falls in each period.</summary>
    internal void SharesOf(int step, Span<double> shares)
    {
        shares[0] = 1;
        for (int period = Energy.Length - 1; period > 0; period--)
        {
            shares[0] -= shares[period] = Math.Min(shares[0], Energy[period].When[step]);
        }
    }

    /// <summary>The meter as the window's first month opens.</summary>
    internal EnergyMeter OpeningMeter(int month)
    {
        if (Meter is not null)
        {
            return Meter.In(month, this);
        }

        double[] shares = new double[Energy.Length];
        SharesOf(0, shares);
        return new(month, Array.ConvertAll(shares, share => share * KwhSoFar));
    }

    /// <summary>The periods that have tiers, in the groups whose energy fills them together.</summary>
    internal IEnumerable<int[]> TierGroups() =>
        Enumerable
            .Range(0, Energy.Length)
            .Where(period => !Energy[period].Tiers.IsEmpty)
            .GroupBy(period => Energy.TakeWhile(other => !other.SharesTiersWith(Energy[period])).Count())
            .Select(group => group.ToArray());

    internal Tariff MapValues(ValueMap map) =>
        this with
        {
            Energy =
            [
                .. Energy.Select(
                    (period, index) =>
                        period with
                        {
                            Price = map($"tariff.energy[{index}].price", period.Price),
                            ExportPrice = map($"tariff.energy[{index}].export_price", period.ExportPrice),
                            When = map($"tariff.energy[{index}].when", period.When),
                            Calendar = period.Calendar ?? period.When.Table,
                        }
                ),
            ],
            DemandCharges = DemandCharge.MapValues(DemandCharges, "tariff.", map),
        };

    internal void ValidateSteps(int steps)
    {
        DemandCharge.ValidateSteps(DemandCharges, "tariff.", steps);
        foreach ((int index, EnergyPeriod period) in Energy.Index())
        {
            new NumberType(-1e-9, 1 + 1e-9).ValidateSteps($"tariff.energy[{index}].when", period.When, steps);
        }
    }

    private void ValidateWhole()
    {
        if (UrdbLabel is not null || !UrdbIgnored.IsEmpty)
        {
            throw new FieldException(UrdbLabel is null ? "ignore" : "label", "is for a urdb file, but none is given");
        }

        if (Energy.Length is 0 or > MostPeriods)
        {
            throw new FieldException("energy", $"must have from 1 to {MostPeriods} periods");
        }

        foreach ((int index, EnergyPeriod period) in Energy.Index())
        {
            (string Field, string Cause)? fault =
                (period.When == 1) != (index == 0)
                    ? (
                        "when",
                        index == 0
                            ? "must be left out, since the first period has all the time that the others leave"
                            : "is needed, since this period would else hide those before it"
                    )
                : IsNetMetered && !period.Price.IsConstant
                    ? ("price", "must be one number under net metering; give each price a period of its own")
                : period.HasTiersPerKw && DemandCharges.IsEmpty
                    ? ("tier_unit", "counts the kW of the first demand charge, but there is none; its per_kw may be 0")
                : null;
            if (fault is var (field, cause))
            {
                throw new FieldException($"energy[{index}].{field}", cause);
            }
        }
    }
}

/// <summary>How a tariff credits export.</summary>
public enum ExportRule
{
    /// <summary>Each step's export earns its period's export price.</summary>
    NetBilling,

    /// <summary>
    /// Export offsets the import of the same period within a month. A surplus rolls over in kWh, and is never paid.
    /// </summary>
    NetMetering,
}
