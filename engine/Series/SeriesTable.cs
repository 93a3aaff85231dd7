using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>The columns of one file, or of one set built in code, over the times that they share. It says nothing of the file's format.</summary>
internal sealed record SeriesTable
{
    /// <summary>The file as the user named it, or null for columns built in code.</summary>
    public string? File { get; init; }

    /// <summary>The file's full path, which a change of working folder leaves intact.</summary>
    public string? FullPath { get; init; }

    /// <summary>When each row begins, rising: ticks of UTC if <see cref="Offset"/> is known, or else of the clock as written.</summary>
    public required ReadOnlyMemory<long> Times { get; init; }

    /// <summary>How long a row lasts, unless the next comes sooner. If that comes later, there is a gap.</summary>
    public required long RowTicks { get; init; }

    /// <summary>The first row's offset from UTC, if it is known.</summary>
    public TimeSpan? Offset { get; init; }

    /// <summary>The zone in which messages show its times.</summary>
    public TimeZoneInfo? Zone { get; init; }

    public required ImmutableArray<ColumnCells> Columns { get; init; }

    public string Label => File ?? "the series built in code";

    public long First => Times.Span[0];

    public long End => Times.Span[^1] + RowTicks;

    /// <summary>The commonest distance between rows, and the shortest of those in a tie, so that gaps do not count.</summary>
    public static long UsualSpacing(ReadOnlySpan<long> times)
    {
        Dictionary<long, int> counts = [];
        for (int row = 1, runStart = 0; row < times.Length; row++)
        {
            long spacing = times[row] - times[row - 1];
            if (row == times.Length - 1 || times[row + 1] - times[row] != spacing)
            {
                counts[spacing] = counts.GetValueOrDefault(spacing) + row - runStart;
                runStart = row;
            }
        }

        return counts.MaxBy(entry => (entry.Value, -entry.Key)).Key;
    }

    public Timestamp TimeOf(long ticks) => SiteClock.Show(ticks, Zone, Offset);

    public string DescribeRange() => $"{Label} covers {TimeOf(First)} to {TimeOf(End)}";

    /// <summary>The table with its times read in a zone, if they had no offsets.</summary>
    public SeriesTable InZone(TimeZoneInfo zone)
    {
        if (Offset is not null)
        {
            return this;
        }

        // A file's rows are each a reading of the clock; rows built in code are equally spaced from the first.
        long[] times = Times.ToArray();
        TimeSpan firstOffset = Place(First).Offset!.Value;
        for (int row = 0; row < times.Length; row++)
        {
            times[row] = File is null ? times[row] - firstOffset.Ticks : Place(times[row]).Ticks;
        }

        return this with { Times = times, Offset = firstOffset, Zone = zone };

        Timestamp Place(long ticks) => SiteClock.InZone(new DateTime(ticks), zone)
            ?? throw new InputException($"{Label}: {TimeOf(ticks)} does not exist in {zone.Id}, where the clocks skip it.");
    }
}

/// <summary>The cells of one column.</summary>
/// <param name="Name">Its header.</param>
/// <param name="Values">A value per row, which is not finite where the cell is bad.</param>
/// <param name="BadCells">The line and text of the first bad cells, by row, for messages.</param>
internal sealed record ColumnCells(string Name, ReadOnlyMemory<double> Values, IReadOnlyDictionary<int, (int Line, string Text)>? BadCells = null);
