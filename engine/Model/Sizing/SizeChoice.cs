using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using static MicrogridEngine.Fields.FieldType;

namespace MicrogridEngine;

/// <summary>Leaves a device's size for <see cref="Sizing.Run"/> to choose.</summary>
public sealed record SizeChoice
{
    /// <summary>Its power. A store's is the same for charging and discharging.</summary>
    public SizeRange Kw { get; init; } = new();

    /// <summary>A store's capacity.</summary>
    public SizeRange Kwh { get; init; } = new();

    /// <summary>A store's kWh for each kW, or null to choose the two apart.</summary>
    public double? Hours { get; init; }

    /// <summary>A store's floor as a share of its kWh, or a unit's least power while on as a share of its kW.</summary>
    public double MinShare { get; init; }

    /// <summary>
    /// The share of its kWh with which a store begins, after which it may end anywhere. With null, it ends the period
    /// as it began, at whichever energy is best.
    /// </summary>
    public double? InitialShare { get; init; }

    /// <summary>What each kW of a unit costs for each hour that the unit is on, whatever its power.</summary>
    public double CostPerKwHour { get; init; }

    /// <summary>In the sizing program, whether a store's backup reserve is chosen too.</summary>
    internal bool ChoosesBackup { get; init; }

    /// <summary>
    /// In the sizing program, whether the periods are an outage, which a store begins with that reserve.
    /// </summary>
    internal bool IsInOutage { get; init; }

    /// <summary>The fields for a device that has only a power.</summary>
    internal static FieldTable<SizeChoice> PlantFields { get; } =
        WithKw().Rules(s => s.RequireOnly(new() { Kw = s.Kw }, "kw"));

    /// <summary>The fields for a unit that is on or off.</summary>
    internal static FieldTable<SizeChoice> UnitFields { get; } =
        WithMinShare("The least power while on, as a share of the kW.")
            .Optional(
                "cost_per_kw_hour",
                NotNegative,
                s => s.CostPerKwHour,
                (s, v) => s with { CostPerKwHour = v },
                "What each kW built costs for each hour on, whatever the power."
            )
            .Rules(s =>
                s.RequireOnly(
                    new()
                    {
                        Kw = s.Kw,
                        MinShare = s.MinShare,
                        CostPerKwHour = s.CostPerKwHour,
                    },
                    "kw, min_share and cost_per_kw_hour"
                )
            );

    internal static FieldTable<SizeChoice> StoreFields { get; } =
        WithMinShare("The floor, as a share of the kWh.")
            .Optional("kwh", SizeRange.Fields, s => s.Kwh, (s, v) => s with { Kwh = v }, "Its capacity.")
            .Optional(
                "hours",
                new NumberType(1e-3, 1e6).OrNone(),
                s => s.Hours,
                (s, v) => s with { Hours = v },
                "The kWh for each kW. By default the two are chosen apart."
            )
            .Optional(
                "initial_share",
                new NumberType(0, 1).OrNone(),
                s => s.InitialShare,
                (s, v) => s with { InitialShare = v },
                "The share of the kWh with which it begins; it may then end anywhere. By default it ends as it began."
            )
            .Rules(s => s.ValidateStore());

    /// <summary>Refuses each of a device's limits that is given although its size is to be chosen.</summary>
    internal static void RequireLeftOut(SizeChoice? size, params ReadOnlySpan<(string Field, StepValue Value)> limits)
    {
        foreach ((string field, StepValue value) in limits)
        {
            if (size is not null && value != 0)
            {
                throw new FieldException(field, "is chosen by size, so leave it out; size takes a min and a max");
            }
        }
    }

    private static FieldTable<SizeChoice> WithKw() =>
        new FieldTable<SizeChoice>(new()).Optional(
            "kw",
            SizeRange.Fields,
            s => s.Kw,
            (s, v) => s with { Kw = v },
            "Its power."
        );

    private static FieldTable<SizeChoice> WithMinShare(string description) =>
        WithKw()
            .Optional(
                "min_share",
                new NumberType(0, 1),
                s => s.MinShare,
                (s, v) => s with { MinShare = v },
                description
            );

    /// <summary>A case that is built in code could set what its kind has no use for.</summary>
    private void RequireOnly(SizeChoice usable, string fields)
    {
        if (this != usable)
        {
            throw new FieldException($"takes only {fields} for this kind of device");
        }
    }

    private void ValidateStore()
    {
        RequireOnly(this with { CostPerKwHour = 0 }, "kw, kwh, hours, min_share and initial_share");
        RequireOrder("min_share", MinShare, "initial_share", InitialShare ?? 1);
        if (Hours is { } hours && (hours * Kw.Min > Kwh.Max || Kwh.Min > hours * Kw.Max))
        {
            throw new FieldException("hours", "leaves no size within the ranges of both kw and kwh");
        }
    }
}
