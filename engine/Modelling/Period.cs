namespace MicrogridEngine.Modelling;

/// <summary>
/// A stretch of time in which every power is constant. It converts to its <see cref="Index"/>, so that
/// <c>PKw[t]</c> reads a device's value in period <c>t</c>.
/// </summary>
internal sealed class Period
{
    /// <summary>Its place in the table, and in each of the window's values.</summary>
    public required int Index { get; init; }

    /// <summary>The time at which it begins, counted in the case's steps from the window's start.</summary>
    public required int FirstStep { get; init; }

    /// <summary>Its length in the case's steps.</summary>
    public required int StepCount { get; init; }

    public required double Hours { get; init; }

    /// <summary>The factor on its costs: its scenario's probability, or how many like periods it stands for.</summary>
    public required double Weight { get; init; }

    public required int Scenario { get; init; }

    /// <summary>The period whose state it takes over, or null if it begins from the devices' initial state.</summary>
    public required Period? Before { get; init; }

    /// <summary>A period that takes over its state, or null at the horizon's end.</summary>
    public Period? Next { get; set; }

    public int EndStep => FirstStep + StepCount;

    public bool IsLast => Next is null;

    public static implicit operator int(Period period) => period.Index;
}
