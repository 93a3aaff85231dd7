namespace MicrogridEngine;

/// <summary>The sizes past which input is a mistake, and is refused before it can exhaust memory or precision.</summary>
internal static class Sizes
{
    public const double LargestNumber = 1e15;

    public const double ShortestStepMinutes = 1e-3;

    public const double LongestStepMinutes = 366 * 24 * 60;

    /// <summary>The most steps in a horizon, or in an appliance's run.</summary>
    public const int MostSteps = 2_000_000;

    /// <summary>The most devices and buses, times the steps of the horizon.</summary>
    public const long MostDeviceSteps = 1_000_000_000;

    public const long LargestJsonBytes = 1 << 30;
}
