namespace MicrogridEngine;

/// <summary>A demand for power.</summary>
public sealed partial record Load : Device
{
    /// <summary>The power wanted. Only a critical load's may be negative.</summary>
    public required StepValue PKw { get; init; }

    /// <summary>The reactive power wanted.</summary>
    public StepValue QKvar { get; init; }

    /// <summary>Whether it may be shed.</summary>
    public LoadKind Kind { get; init; }

    /// <summary>The price of shedding an interruptible load; by default the case's.</summary>
    public double? PenaltyPerKwh { get; init; }

    /// <summary>Whether an interruptible load's reactive power may be shed at no cost, rather than in proportion.</summary>
    public bool ShedReactiveFreely { get; init; }
}

/// <summary>Whether a load may be shed.</summary>
public enum LoadKind
{
    /// <summary>Served in full, except in an emergency.</summary>
    Critical,

    /// <summary>Shed in part or in full, at a penalty.</summary>
    Interruptible,
}
