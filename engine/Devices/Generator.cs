namespace MicrogridEngine;

/// <summary>A unit that is on or off in each step. It gives nothing while off.</summary>
public sealed partial record Generator : Device
{
    /// <summary>The least power while on.</summary>
    public double PMinKw { get; init; }

    /// <summary>The most power while on.</summary>
    public required double PMaxKw { get; init; }

    /// <summary>The least reactive power while on.</summary>
    public double QMinKvar { get; init; }

    /// <summary>The most reactive power while on.</summary>
    public double QMaxKvar { get; init; }

    /// <summary>The cost of the energy generated.</summary>
    public required double CostPerKwh { get; init; }

    /// <summary>The cost of being on, whatever the power.</summary>
    public double CostPerHour { get; init; }

    /// <summary>The cost of each start.</summary>
    public double StartCost { get; init; }

    /// <summary>How long it stays on after a start.</summary>
    public double MinUpMinutes { get; init; }

    /// <summary>How long it stays off after a stop.</summary>
    public double MinDownMinutes { get; init; }

    /// <summary>
    /// The fastest change of power, or null for no limit. A start goes to, and a stop comes from,
    /// at most the larger of one step's ramp and <see cref="PMinKw"/>.
    /// </summary>
    public double? RampKwPerMinute { get; init; }

    /// <summary>Its state before step 0.</summary>
    public GeneratorState Initial { get; init; } = new();
}

/// <summary>The state of a generator between two steps.</summary>
public sealed record GeneratorState
{
    /// <summary>Whether it is running.</summary>
    public bool On { get; init; }

    /// <summary>How long it has had that status, or null for longer than any minimum time.</summary>
    public double? Minutes { get; init; }

    /// <summary>Its power, ignored while off. When null, no ramp binds a running unit into the next step.</summary>
    public double? PKw { get; init; }
}
