namespace MicrogridEngine;

/// <summary>One charging stay. What is due is the energy wanted times the share of the remaining stay that lies within the horizon.</summary>
public sealed partial record Vehicle : Device
{
    /// <summary>When it arrives, from the case's start. It may be negative.</summary>
    public required double ArriveMinute { get; init; }

    /// <summary>When it leaves, from the case's start.</summary>
    public required double DepartMinute { get; init; }

    /// <summary>The energy that it still wants at step 0, and the most that it takes.</summary>
    public required double EnergyKwh { get; init; }

    /// <summary>The least power while charging. It may draw less in one step, where it stops part-way.</summary>
    public double PMinKw { get; init; }

    /// <summary>The most power.</summary>
    public required double PMaxKw { get; init; }

    /// <summary>The price of falling short of what is due; by default the interruptible penalty.</summary>
    public double? PenaltyPerKwh { get; init; }
}
