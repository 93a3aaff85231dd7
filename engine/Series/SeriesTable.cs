using System.Collections.Immutable;
using System.Globalization;
using MicrogridEngine.Common;

namespace MicrogridEngine.Series;

/// <summary>
/// The columns of one file, or of one set built in code, over the times that they share. It says nothing of the file's
/// format.
/// </summary>
internal sealed record SeriesTable
{
    /// <summary>The file's rows as written, or null for columns built in code.</summary>
    public SeriesRows? Source { get; init; }

    /// <summary>
    /// When each row begins, rising: ticks of UTC if <see cref="Offset"/> is known, or else of the clock as written.
    /// </summary>
    public required ReadOnlyMemory<long> Times { get; init; }

    /// <summary>Each row's line, if it is from a file.</summary>
    public ReadOnlyMemory<int> Lines { get; init; }

    /// <summary>How long a row usually lasts.</summary>
    public required long RowTicks { get; init; }

    /// <summary>The step in force at each row, or null if all are evenly spaced.</summary>
    public long[]? Steps { get; init; }

    public ImmutableArray<MisplacedRow> MisplacedRows { get; init; } = [];

    /// <summary>Whether every row lasts until the next.</summary>
    public bool IsEven => Steps is null;

    /// <summary>The first row's offset from UTC, if it is known.</summary>
    public TimeSpan? Offset { get; init; }

    /// <summary>The zone in which messages show its times.</summary>
    public ClockZone? Zone { get; init; }

    /// <summary>The case's zone, as it was when the times were placed.</summary>
    public ClockZone? SiteZone { get; init; }

    /// <summary>
    /// For a typical year, whose times are kept in <see cref="TypicalYear.Number"/>, the year of its first row.
    /// </summary>
    public int? TypicalFrom { get; init; }

    public required ImmutableArray<ColumnCells> Columns { get; init; }

    public ImmutableArray<string> Notes { get; init; } = [];

    public ImmutableArray<string> Warnings { get; init; } = [];

    public string Label => Source?.Settings.Path ?? "the series built in code";

    public long First => Times.Span[0];

    public long End => Times.Span[^1] + StepOf(Times.Length - 1);

    /// <summary>When the first row begins, in the year that the file gives it.</summary>
    public long Start => TypicalFrom is { } year ? InYear(First, year) : First;

    public long StepOf(int row) => Steps?[row] ?? RowTicks;

    /// <summary>How long a row lasts. A logger that is a little late leaves no gap.</summary>
    public long LengthOf(int row)
    {
        long step = StepOf(row),
            spacing = row + 1 < Times.Length ? Times.Span[row + 1] - Times.Span[row] : step;
        return spacing - step < step / 2 ? spacing : step;
    }

    public Timestamp TimeOf(long ticks) => Timestamp.At(ticks, Zone, Offset);

    /// <summary>The same month, day and standard time in another year.</summary>
    public long InYear(long ticks, int year) =>
        TypicalYear.Move(StandardClock(ticks).Ticks, year) - (Offset?.Ticks ?? 0);

    public DateTime StandardClock(long ticks) => Timestamp.At(ticks, zone: null, Offset).Clock;

    /// <summary>A time for messages. In a typical year it has no year.</summary>
    public string Describe(long ticks) =>
        TypicalFrom is null
            ? TimeOf(ticks).ToString()
            : StandardClock(ticks).ToString("d MMMM HH:mm", CultureInfo.InvariantCulture);

    public string DescribeRange(long first, long end) =>
        $"{Label} covers {Describe(first)} to " + $"{Describe(end)}{(TypicalFrom is null ? "" : " of a typical year")}";

    /// <summary>The table in a case's zone, in which any times without an offset are read.</summary>
    public SeriesTable InZone(ClockZone zone)
    {
        if (Source is not null)
        {
            return SiteZone is null ? SeriesPlacement.Place(Source, zone) : this;
        }

        // A file's rows are each a reading of the clock; rows built in code are equally spaced from the first.
        return Offset is not null ? this
            : zone.Place(new DateTime(First))?.Offset is { } offset
                ? Shifted(-offset) with
                {
                    Offset = offset,
                    Zone = zone,
                }
            : throw new InputException(
                $"{Label}: {TimeOf(First)} does not exist in {zone.Id}, where the clocks skip it."
            );
    }

    /// <summary>
    /// The table in a case whose times have no offsets. An offset that only a heading gives is set aside.
    /// </summary>
    public SeriesTable AsWritten() =>
        Source is { Stated.Offset: not null, Settings.StartsAt: null } && Offset is { } offset
            ? Shifted(offset) with
            {
                Offset = null,
                Warnings =
                [
                    .. Warnings,
                    $"{Label} is in UTC{Wording.Offset(offset)}, and is taken to be "
                        + "on the case's clock; set the case's time_zone if it is not.",
                ],
            }
            : this;

    private SeriesTable Shifted(TimeSpan by) =>
        this with
        {
            Times = Array.ConvertAll(Times.ToArray(), time => time + by.Ticks),
        };
}
