using MicrogridEngine.Fields;

namespace MicrogridEngine;

/// <summary>What the sizes must achieve, whatever it costs.</summary>
public sealed record SizeGoals
{
    /// <summary>The least share of the energy used that comes from neither the grid nor a generator.</summary>
    public double RenewableShare { get; init; }

    /// <summary>The length of an outage that the site must survive, whenever it begins.</summary>
    public double OutageHours { get; init; }

    internal static FieldTable<SizeGoals> Fields { get; } =
        new FieldTable<SizeGoals>(new())
            .Optional(
                "renewable_share",
                new NumberType(0, 1),
                g => g.RenewableShare,
                (g, v) => g with { RenewableShare = v },
                "The least share of the energy used that comes from neither the grid nor a generator."
            )
            .Optional(
                "outage_hours",
                new NumberType(0, 14 * 24),
                g => g.OutageHours,
                (g, v) => g with { OutageHours = v },
                "The length of an outage that the site must survive, whenever it begins."
            );
}
