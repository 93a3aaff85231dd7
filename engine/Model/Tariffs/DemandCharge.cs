using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;
using static MicrogridEngine.Model.CaseFieldType;

namespace MicrogridEngine;

/// <summary>A charge on each calendar month's highest mean import over intervals of the clock.</summary>
public sealed partial record DemandCharge
{
    /// <summary>The price of each kW by which a month's peak rises.</summary>
    public required double PerKw { get; init; }

    /// <summary>1 in each step that the charge applies to. An interval counts if any of its steps does.</summary>
    public StepValue When { get; init; } = 1;

    /// <summary>The length of the intervals, which count from each midnight. By default, that of a step.</summary>
    public double? IntervalMinutes { get; init; }

    /// <summary>The peak that is already paid for in the month of step 0.</summary>
    public double PeakSoFarKw { get; init; }

    /// <summary>In a tariff, other prices for the kW above some limits, in ascending order.</summary>
    public ImmutableArray<Tier> Tiers { get; init; } = [];

    /// <summary>In a tariff, the floor that earlier months put on the kW that are billed.</summary>
    public Ratchet? Ratchet { get; init; }

    /// <summary>
    /// In a tariff, the months from 1 to 12 in which it is billed; by default all. Its ratchet sees the others too.
    /// </summary>
    public ImmutableArray<int>? Months { get; init; }

    /// <summary>In a window, the peaks of the months before that of step 0. The latest comes last.</summary>
    internal double[]? PastKw { get; init; }

    internal double DearestPerKw => Tiers.Aggregate(PerKw, (most, tier) => Math.Max(most, tier.Price));

    /// <summary>Where the case gives it, which names it in results and states.</summary>
    internal string? Field { get; init; }

    /// <summary>Whether its intervals are the steps themselves, wherever they fall on the clock.</summary>
    internal bool IsByStep { get; init; }

    /// <summary>In closed loop, the part of step 0's interval that is already past.</summary>
    internal OpenInterval? Open { get; init; }

    /// <summary>
    /// Whether an interval that outlasts the window is left for a later one to bill, rather than billed on its mean so
    /// far.
    /// </summary>
    internal bool WaitsForIntervalEnd { get; init; }

    internal static FieldTable<DemandCharge> Fields { get; } =
        new FieldTable<DemandCharge>(new() { PerKw = 0 })
            .Required(
                "per_kw",
                NotNegative,
                c => c.PerKw,
                (c, v) => c with { PerKw = v },
                "The price of each kW by which a month's peak rises."
            )
            .Optional(
                "when",
                OnOffValue,
                c => c.When,
                (c, v) => c with { When = v },
                "1 in each step that the charge applies to."
            )
            .Optional(
                "interval_minutes",
                new NumberType(Sizes.ShortestStepMinutes, 24 * 60).OrNone(),
                c => c.IntervalMinutes,
                (c, v) => c with { IntervalMinutes = v },
                "The length of the intervals over which import is averaged; by default that of a step."
            )
            .Optional(
                "peak_so_far_kw",
                NotNegative,
                c => c.PeakSoFarKw,
                (c, v) => c with { PeakSoFarKw = v },
                "The peak that is already paid for in the month of step 0."
            )
            .Optional(
                "tiers",
                Tier.List(NotNegative),
                c => c.Tiers,
                (c, v) => c with { Tiers = v },
                "In a tariff, other prices for the kW above some limits."
            )
            .Optional(
                "ratchet",
                Ratchet.Fields.OrAbsent(),
                c => c.Ratchet,
                (c, v) => c with { Ratchet = v },
                "In a tariff, the floor that earlier months put on the kW that are billed."
            )
            .Optional(
                "months",
                new CountType(1, 12).List().OrNone(),
                c => c.Months,
                (c, v) => c with { Months = v },
                "In a tariff, the months in which it is billed. Its ratchet sees the others too."
            )
            .Rules(charge => Tier.RequireAscending(charge.Tiers));

    internal static string FieldAt(int index) => FormattableString.Invariant($"demand_charges[{index}]");

    /// <summary>Maps the values of a list of charges, whose fields begin with <paramref name="prefix"/>.</summary>
    internal static ImmutableArray<DemandCharge> MapValues(
        ImmutableArray<DemandCharge> charges,
        string prefix,
        ValueMap map
    ) =>
        [
            .. charges.Select(
                (charge, index) =>
                    charge with
                    {
                        When = OnOff.Map(map, $"{prefix}{FieldAt(index)}.when", charge.When, partStep: 1),
                    }
            ),
        ];

    internal static void ValidateSteps(ImmutableArray<DemandCharge> charges, string prefix, int steps)
    {
        foreach ((int index, DemandCharge charge) in charges.Index())
        {
            OnOff.ValidateSteps($"{prefix}{FieldAt(index)}.when", charge.When, steps);
        }
    }

    /// <inheritdoc cref="Ratchet.Sources"/>
    internal IEnumerable<int> RatchetSources(int index, int firstMonth, int monthsBilled) =>
        Ratchet?.Sources(index, firstMonth, monthsBilled, knowsPast: PastKw is [_, ..]) ?? [];

    /// <summary>
    /// The peak of a month before that of step 0, which is -1 for the latest. One that is not known is 0.
    /// </summary>
    internal double PastPeakKw(int source) => PastKw?.Length >= -source ? PastKw[^-source] : 0;

    /// <summary>The length of its intervals on the clock, or null if they are the steps.</summary>
    internal double? MinutesIn(MicrogridCase window) => IsByStep ? null : IntervalMinutes ?? window.StepMinutes;
}

/// <summary>
/// An interval that has begun: the mean import over the ticks that are past, whether it counts, and when it ends.
/// </summary>
internal sealed record OpenInterval(double MeanKw, long Ticks, bool Counts, long Ends);
