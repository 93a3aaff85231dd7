namespace MicrogridEngine;

/// <summary>What it costs to leave energy unserved or unused. A null price takes its default.</summary>
public sealed record Penalties
{
    /// <summary>The price of shed interruptible load. The default is 2.</summary>
    public double? InterruptibleLoadPerKwh { get; init; }

    /// <summary>The price of renewable energy left unused.</summary>
    public double RenewablePerKwh { get; init; }

    /// <summary>The price of critical load shed in an emergency. The default is 50 times the interruptible price.</summary>
    public double? CriticalLoadPerKwh { get; init; }

    internal double Interruptible => InterruptibleLoadPerKwh ?? 2;

    internal double Critical => CriticalLoadPerKwh ?? (50 * Interruptible);
}
