using MicrogridEngine.Common;
using MicrogridEngine.Fields;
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
            );

    internal static string FieldAt(int index) => FormattableString.Invariant($"demand_charges[{index}]");

    /// <summary>The length of its intervals on the clock, or null if they are the steps.</summary>
    internal double? MinutesIn(MicrogridCase window) => IsByStep ? null : IntervalMinutes ?? window.StepMinutes;
}

/// <summary>
/// An interval that has begun: the mean import over the ticks that are past, whether it counts, and when it ends.
/// </summary>
internal sealed record OpenInterval(double MeanKw, long Ticks, bool Counts, long Ends);
