using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;
using static MicrogridEngine.Model.CaseFieldType;

namespace MicrogridEngine;

/// <summary>The headroom that running generators and stores should keep between them.</summary>
public sealed record Reserve
{
    /// <summary>The headroom wanted in each step.</summary>
    public required StepValue UpKw { get; init; }

    /// <summary>The price of each kW short for an hour. By default, the interruptible penalty.</summary>
    public double? PenaltyPerKwh { get; init; }

    internal static FieldTable<Reserve> Fields { get; } =
        new FieldTable<Reserve>(new() { UpKw = 0 })
            .Required(
                "up_kw",
                NotNegativeValue,
                r => r.UpKw,
                (r, v) => r with { UpKw = v },
                "The headroom wanted in each step."
            )
            .Optional(
                "penalty_per_kwh",
                NotNegative.OrNone(),
                r => r.PenaltyPerKwh,
                (r, v) => r with { PenaltyPerKwh = v },
                "The price of each kW short for an hour; by default the interruptible penalty."
            );

    /// <inheritdoc cref="Device.MapValues"/>
    internal Reserve MapValues(ValueMap map) => this with { UpKw = map("reserve.up_kw", UpKw) };

    /// <inheritdoc cref="Device.ValidateSteps"/>
    internal void ValidateSteps(int steps) => NotNegative.ValidateSteps("reserve.up_kw", UpKw, steps);
}
