namespace MicrogridEngine;

/// <summary>A solar or wind plant, used anywhere between nothing and what is available.</summary>
public sealed partial record Renewable : Device
{
    /// <summary>The power available. A negative entry counts as 0.</summary>
    public required StepValue PKw { get; init; }

    /// <summary>The reactive power available.</summary>
    public StepValue QKvar { get; init; }
}
