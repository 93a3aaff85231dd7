namespace MicrogridEngine;

/// <summary>The size that is chosen for a device.</summary>
public sealed record BuiltSize
{
    internal BuiltSize(double kw, double? kwh = null) => (Kw, Kwh) = (kw, kwh);

    /// <summary>Its power.</summary>
    public double Kw { get; internal init; }

    /// <summary>A store's capacity, or null for any other device.</summary>
    public double? Kwh { get; internal init; }

    /// <summary>The share of its capacity with which a store begins the period.</summary>
    internal double InitialShare { get; init; }

    /// <summary>The share of its capacity that a store keeps for an outage, if that was chosen too.</summary>
    internal double BackupShare { get; init; }

    /// <summary>Whether a store must end the horizon with as much.</summary>
    internal bool EndsAsItBegan { get; init; }
}
