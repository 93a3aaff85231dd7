namespace MicrogridEngine.Series;

/// <summary>A column as an unbroken run of pieces, each lasting until the next. A gap has the value NaN.</summary>
/// <param name="Starts">When each piece begins.</param>
/// <param name="Values">Each piece's value.</param>
/// <param name="End">When the last ends.</param>
internal sealed record Profile(ReadOnlyMemory<long> Starts, ReadOnlyMemory<double> Values, long End)
{
    /// <summary>By piece, what the user must be told of if it is used.</summary>
    public IReadOnlyDictionary<int, Flaw>? Flaws { get; init; }
}

/// <summary>A piece of a profile that is not simply what the file says.</summary>
internal sealed record Flaw(FlawKind Kind, long From, long To)
{
    /// <summary>The first row in it whose cell is not a number, or -1.</summary>
    public int Row { get; init; } = -1;

    /// <summary>In a gap that is interpolated, the value before it.</summary>
    public double Before { get; init; }

    /// <summary>In a gap that is interpolated, the rise from each missing row to the next.</summary>
    public double RisePerRow { get; init; }

    /// <summary>In a gap that is interpolated, how long each missing row lasts.</summary>
    public long RowTicks { get; init; }

    /// <summary>The integral of the interpolated rows, each constant, from the gap's start until some ticks.</summary>
    public double AreaUntil(long ticks)
    {
        (long rows, long part) = Math.DivRem(ticks - From, RowTicks);
        return (RowTicks * (double)rows * (Before + (RisePerRow * (rows + 1) / 2)))
            + (part * (Before + (RisePerRow * (rows + 1))));
    }
}

internal enum FlawKind
{
    BadCell,
    LongGap,

    /// <summary>A gap that is interpolated without the user's asking.</summary>
    ShortGap,

    /// <summary>A gap that is interpolated as the user asked.</summary>
    Bridged,

    MeterFalls,
    MeterRestarts,
    StrayReading,
}
