namespace MicrogridEngine.Common;

/// <summary>
/// The sizes past which input is a mistake, and is refused before it can exhaust memory or precision.
/// </summary>
internal static class Sizes
{
    public const double LargestNumber = 1e15;

    public const double ShortestStepMinutes = 1e-3;

    public const double LongestStepMinutes = 366 * 24 * 60;

    /// <summary>The most steps in a horizon, or in an appliance's run.</summary>
    public const int MostSteps = 2_000_000;

    /// <summary>The most devices and buses, times the steps of the horizon.</summary>
    public const long MostDeviceSteps = 1_000_000_000;

    /// <summary>The most devices in a case, and the most entries in any list.</summary>
    public const int MostDevices = 10_000_000;

    /// <summary>The deepest that brackets may nest, in JSON or in a MATPOWER file.</summary>
    public const int DeepestNesting = 64;

    /// <summary>
    /// The largest file that is held in memory whole: JSON, a pipe, or a workbook or a Parquet file once unpacked.
    /// </summary>
    public const long LargestWholeFileBytes = 1 << 30;

    /// <summary>The largest table of text, once unpacked.</summary>
    public const long LargestTableBytes = 4L << 30;

    public const long LargestMatpowerBytes = 64 << 20;

    /// <summary>
    /// A packed file may grow by this many times its size, beyond <see cref="FreeGrowthBytes"/>. Tables grow 3 to 30
    /// times, and decompression bombs about 1,000 times.
    /// </summary>
    public const int MostGrowth = 200;

    public const long FreeGrowthBytes = 16 << 20;

    public const int MostRows = 20_000_000;

    public const int MostColumns = 200_000;

    /// <summary>The most rows times columns in a series.</summary>
    public const long MostValues = 250_000_000;

    public const long MostWorkbookCells = 50_000_000;

    public const int MostBlocks = 1000;
    public const int MostScenarios = 10_000;
}
