using System.Collections.Immutable;
using System.Globalization;

namespace MicrogridEngine;

/// <summary>The columns of one file, or of one set built in code, over the times that they share. It says nothing of the file's format.</summary>
internal sealed record SeriesTable
{
    /// <summary>So many longer rows in a run are a coarser step, not gaps.</summary>
    private const int RegularRun = 12;

    /// <summary>The file's rows as written, or null for columns built in code.</summary>
    public SeriesRows? Source { get; init; }

    /// <summary>When each row begins, rising: ticks of UTC if <see cref="Offset"/> is known, or else of the clock as written.</summary>
    public required ReadOnlyMemory<long> Times { get; init; }

    /// <summary>Each row's line, if it is from a file.</summary>
    public ReadOnlyMemory<int> Lines { get; init; }

    /// <summary>How long a row usually lasts.</summary>
    public required long RowTicks { get; init; }

    /// <summary>Whether every row lasts until the next.</summary>
    public required bool IsEven { get; init; }

    /// <summary>The first row's offset from UTC, if it is known.</summary>
    public TimeSpan? Offset { get; init; }

    /// <summary>The zone in which messages show its times.</summary>
    public TimeZoneInfo? Zone { get; init; }

    /// <summary>The case's zone, as it was when the times were placed.</summary>
    public TimeZoneInfo? SiteZone { get; init; }

    /// <summary>For a typical year, whose times are kept in <see cref="TypicalYear.Number"/>, the year of its first row.</summary>
    public int? TypicalFrom { get; init; }

    public required ImmutableArray<ColumnCells> Columns { get; init; }

    public ImmutableArray<string> Notes { get; init; } = [];

    public ImmutableArray<string> Warnings { get; init; } = [];

    public string Label => Source?.Settings.Path ?? "the series built in code";

    public long First => Times.Span[0];

    public long End => Times.Span[^1] + RowTicks;

    /// <summary>When the first row begins, in the year that the file gives it.</summary>
    public long Start => TypicalFrom is { } year ? InYear(First, year) : First;

    /// <summary>The commonest distance between rows, and the shortest in a tie, so that gaps do not count. Where none is common, it is the median.</summary>
    public static long UsualSpacing(ReadOnlySpan<long> times)
    {
        List<long> spacings = new(times.Length);
        for (int row = 1; row < times.Length; row++)
        {
            if (times[row] > times[row - 1])
            {
                spacings.Add(times[row] - times[row - 1]);
            }
        }

        spacings.Sort();
        (long usual, int most) = (0, 0);
        for (int first = 0, next = 0; first < spacings.Count; first = next)
        {
            while (next < spacings.Count && spacings[next] == spacings[first])
            {
                next++;
            }

            (usual, most) = next - first > most ? (spacings[first], next - first) : (usual, most);
        }

        return most * 4L < spacings.Count ? spacings[spacings.Count / 2] : usual;
    }

    /// <summary>How long a row lasts. A logger that is a little late leaves no gap.</summary>
    public long LengthOf(int row)
    {
        ReadOnlySpan<long> times = Times.Span;
        long spacing = row + 1 < times.Length ? times[row + 1] - times[row] : RowTicks;
        if (spacing - RowTicks < RowTicks / 2)
        {
            return spacing;
        }

        int first = row, last = row + 1;
        while (last - first < RegularRun && first > 0 && times[first] - times[first - 1] == spacing)
        {
            first--;
        }

        while (last - first < RegularRun && last + 1 < times.Length && times[last + 1] - times[last] == spacing)
        {
            last++;
        }

        return last - first == RegularRun ? spacing : RowTicks;
    }

    public Timestamp TimeOf(long ticks) => SiteClock.Show(ticks, Zone, Offset);

    /// <summary>The same month, day and standard time in another year.</summary>
    public long InYear(long ticks, int year) => TypicalYear.Move(StandardClock(ticks).Ticks, year) - (Offset?.Ticks ?? 0);

    public DateTime StandardClock(long ticks) => SiteClock.Show(ticks, zone: null, Offset).Clock;

    /// <summary>A time for messages. In a typical year it has no year.</summary>
    public string Describe(long ticks) => TypicalFrom is null ? TimeOf(ticks).ToString() : StandardClock(ticks).ToString("d MMMM HH:mm", CultureInfo.InvariantCulture);

    public string DescribeRange(long first, long end) => $"{Label} covers {Describe(first)} to {Describe(end)}{(TypicalFrom is null ? "" : " of a typical year")}";

    /// <summary>The table in a case's zone, in which any times without an offset are read.</summary>
    public SeriesTable InZone(TimeZoneInfo zone)
    {
        if (Source is not null)
        {
            return SiteZone is null ? SeriesPlacement.Place(Source, zone) : this;
        }

        // A file's rows are each a reading of the clock; rows built in code are equally spaced from the first.
        return Offset is not null ? this
            : SiteClock.InZone(new DateTime(First), zone)?.Offset is { } offset ? Shifted(-offset) with { Offset = offset, Zone = zone }
            : throw new InputException($"{Label}: {TimeOf(First)} does not exist in {zone.Id}, where the clocks skip it.");
    }

    /// <summary>The table in a case whose times have no offsets. An offset that only a heading gives is set aside.</summary>
    public SeriesTable AsWritten() => Source is { DeclaredOffset: not null, Settings.StartsAt: null } && Offset is { } offset
        ? Shifted(offset) with
        {
            Offset = null,
            Warnings = [.. Warnings, $"{Label} is in UTC{Wording.Offset(offset)}, and is taken to be on the case's clock; set the case's time_zone if it is not."],
        }
        : this;

    private SeriesTable Shifted(TimeSpan by) => this with { Times = Array.ConvertAll(Times.ToArray(), time => time + by.Ticks) };
}
