using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using static MicrogridEngine.Fields.FieldType;

namespace MicrogridEngine;

/// <summary>What it costs to leave energy unserved or unused. A null price takes its default.</summary>
public sealed record Penalties
{
    private const double UsualInterruptible = 2,
        CriticalFactor = 50;

    /// <summary>
    /// The price of shed interruptible load. The default is 2, or more where serving costs that much.
    /// </summary>
    public double? InterruptibleLoadPerKwh { get; init; }

    /// <summary>The price of renewable energy left unused.</summary>
    public double RenewablePerKwh { get; init; }

    /// <summary>
    /// The price of critical load shed in an emergency. The default is 50 times the interruptible price.
    /// </summary>
    public double? CriticalLoadPerKwh { get; init; }

    /// <summary>The price of what is dumped. It is 0 except where a redispatch uses it to break ties.</summary>
    internal double SpillPerKwh { get; init; }

    /// <summary>
    /// A car or an appliance whose time ends after this minute may leave its work undone, for nothing.
    /// </summary>
    internal double LastDueMinute { get; init; } = double.PositiveInfinity;

    /// <summary>In a window, what the defaults must stay above.</summary>
    internal CostOfServing Serving { get; init; }

    internal double Interruptible => InterruptibleOver(Serving.HorizonHours);

    internal double Critical
    {
        get
        {
            double usual = CriticalFactor * (InterruptibleLoadPerKwh ?? UsualInterruptible);
            double least = Math.Max(Interruptible, Serving.PerKwh);
            return CriticalLoadPerKwh ?? (usual > least ? usual : CriticalFactor * least);
        }
    }

    internal static FieldTable<Penalties> Fields { get; } =
        new FieldTable<Penalties>(new())
            .Optional(
                "interruptible_load_per_kwh",
                NotNegative.OrNone(),
                p => p.InterruptibleLoadPerKwh,
                (p, v) => p with { InterruptibleLoadPerKwh = v },
                "The price of shed interruptible load; by default 2, or more where serving costs that much."
            )
            .Optional(
                "renewable_per_kwh",
                NotNegative,
                p => p.RenewablePerKwh,
                (p, v) => p with { RenewablePerKwh = v },
                "The price of renewable energy left unused."
            )
            .Optional(
                "critical_load_per_kwh",
                NotNegative.OrNone(),
                p => p.CriticalLoadPerKwh,
                (p, v) => p with { CriticalLoadPerKwh = v },
                "The price of critical load shed in an emergency; " + "by default 50 times the interruptible price."
            );

    /// <summary>The interruptible penalty of a demand that lasts only some hours.</summary>
    internal double InterruptibleOver(double hours) =>
        InterruptibleLoadPerKwh ?? CostOfServing.DefaultAbove(Serving.PerKwhOver(hours), UsualInterruptible);
}
