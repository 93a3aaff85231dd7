using System.Runtime.CompilerServices;
using MicrogridEngine.Common;

namespace MicrogridEngine.Series;

/// <summary>Turns a file's times as written into the rising instants at which its intervals begin.</summary>
internal sealed class SeriesPlacement
{
    private const int MostWarnings = 12;
    private const int MostMisplacedRows = 1000;

    private readonly SeriesFile settings;
    private readonly ClockZone? siteZone;
    private readonly ClockZone? ownZone;
    private readonly List<string> notes = [];
    private readonly List<string> warnings = [];
    private readonly List<MisplacedRow> misplacedRows = [];
    private SeriesRows rows;

    private SeriesPlacement(SeriesRows rows, ClockZone? siteZone)
    {
        // A case with no zone has one clock, that of its files as written, so a zone that a file names is of no use to
        // it.
        (this.rows, this.siteZone, settings) = (rows, siteZone, rows.Settings);
        ownZone = ClockZone.Find(settings.TimeZone) ?? (siteZone is null ? null : rows.Stated?.Zone);
    }

    public static SeriesTable Place(SeriesRows rows, ClockZone? siteZone) =>
        new SeriesPlacement(rows, siteZone).Place();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool IsEven(ReadOnlySpan<long> times)
    {
        for (int row = 1; row < times.Length; row++)
        {
            if (times[row] - times[row - 1] != times[1] - times[0] || times[row] <= times[row - 1])
            {
                return false;
            }
        }

        return true;
    }

    private SeriesTable Place()
    {
        SeriesRows source = rows;
        if (rows.Count == 0)
        {
            throw TooFewRows();
        }

        bool wasEven = IsEven(rows.Clocks.Span);
        long spacing =
            wasEven && rows.Count > 1 && rows.OffsetMinutes is null
                ? rows.Clocks.Span[1] - rows.Clocks.Span[0]
                : RowSteps.Usual(rows.Instants().Span);
        if (rows.TimeIsEnd)
        {
            long[] steps = RowSteps.Of(rows.Instants().Span, Math.Max(spacing, 1));
            long[] starts =
            [
                .. rows
                    .Clocks.ToArray()
                    .Select((end, row) => Math.Max(end - steps[Math.Max(row - 1, 0)], TypicalYear.Length)),
            ];
            rows = rows with { Clocks = starts };
            notes.Add("Each time is the end of its interval.");
        }
        else if (
            settings.TimeIsEnd is null
            && spacing <= TimeSpan.TicksPerHour
            && rows.Clocks.Span is [var begins, .., var ends]
            && begins % TimeSpan.TicksPerDay == spacing
            && ends % TimeSpan.TicksPerDay == 0
        )
        {
            warnings.Add(
                $"{settings.Path}: the rows run from just after "
                    + "midnight to midnight, as if each time were the end "
                    + "of its interval, but are read as starts; set time_is_end to true or false."
            );
        }

        if (rows.Stated is not null)
        {
            notes.Add($"Its times are in {rows.Stated}.");
        }

        int firstYear = rows.HasYear ? rows.TimeAt(0).Clock.Year : TypicalYear.Number;
        bool isTypical = settings.TypicalYear
            ?? (!rows.HasYear || rows.IsTypical || (!wasEven && TypicalYear.IsSpliced(rows.Clocks.Span, spacing)));
        (ReadOnlyMemory<long> times, TimeSpan? offset) =
            isTypical || !rows.HasYear ? InTypicalYear() : InElapsedTime(wasEven);

        // Many misplaced rows mean that the whole file is misread, so it is refused.
        if (
            misplacedRows.Count > 0
            && (
                isTypical
                || times.Length < 2
                || misplacedRows.Count * 2 > times.Length
                || misplacedRows.Count > MostMisplacedRows
            )
        )
        {
            throw new InputException(misplacedRows[0].Message);
        }

        bool isEven = times.Length > 1 ? IsEven(times.Span) : throw TooFewRows();
        long first = times.Span[0],
            usual = isEven ? times.Span[1] - first : RowSteps.Usual(times.Span);
        if (isTypical && settings.StartsAt is null)
        {
            notes.Add("It is a typical year, matched by month, day and standard time.");
        }

        SeriesTable table = new()
        {
            Source = source,
            Times = times,
            Lines = rows.Lines,
            RowTicks = usual,
            Steps = isEven ? null : RowSteps.Of(times.Span, usual),
            MisplacedRows = [.. misplacedRows.Select(row => row with { From = row.From - first, To = row.To - first })],
            Offset = offset,
            Zone = ownZone ?? siteZone,
            SiteZone = siteZone,
            TypicalFrom = isTypical ? firstYear : null,
            Columns = rows.Columns,
            Notes = [.. notes],
            Warnings = [.. warnings],
        };
        return settings.StartsAt is { } start ? Moved(table, start) : table;
    }

    private InputException TooFewRows() =>
        new(
            $"{settings.Path}: a series needs at least two rows, "
                + $"to show how long a row lasts, but this has {rows.Count}."
        );

    private (ReadOnlyMemory<long> Times, TimeSpan? Offset) InElapsedTime(bool isEven)
    {
        ClockZone? zone = ownZone ?? siteZone;
        if (isEven && zone is null && rows is { OffsetMinutes: null, Stated: null or { Offset: null } })
        {
            return (rows.Clocks, null);
        }

        SortIfShuffled();
        if (zone is not null && rows.OffsetMinutes is null && rows.Stated?.Offset is null)
        {
            rows = ClockChange.Recount(rows, zone);
        }

        List<long> times = new(rows.Count);
        List<int> kept = new(rows.Count);
        Timestamp first = default,
            last = default;
        for (int row = 0, repeatedUntil = -1; row < rows.Count && misplacedRows.Count <= MostMisplacedRows; row++)
        {
            if (WithOffset(row, zone, times.Count == 0 ? long.MinValue : last.Ticks) is not { } time)
            {
                continue;
            }

            first = times.Count == 0 ? time : first;
            if (time.Offset.HasValue != first.Offset.HasValue)
            {
                throw rows.Fault(
                    row,
                    "times with and without an offset from UTC are mixed; "
                        + "set the case's time_zone, or give every time an offset"
                );
            }

            if (times.Count > 0 && time.Ticks <= last.Ticks)
            {
                PassRepeat(row, time, last, isNew: repeatedUntil != row - 1);
                repeatedUntil = row;
                continue;
            }

            last = time;
            times.Add(time.Ticks);
            kept.Add(row);
        }

        rows = kept.Count == rows.Count ? rows : rows.Select(kept);
        return (times.ToArray(), first.Offset);
    }

    /// <summary>Rows in no order can be sorted only if no time comes twice.</summary>
    private void SortIfShuffled()
    {
        if (rows.IsInOrder())
        {
            return;
        }

        long[] instants = rows.Instants().ToArray();
        if (instants.Distinct().Count() == instants.Length)
        {
            int stray = Enumerable.Range(1, instants.Length - 1).First(row => instants[row] < instants[row - 1]);
            warnings.Add(
                rows.Fault(
                    stray,
                    $"{rows.TimeAt(stray)} follows {rows.TimeAt(stray - 1)}, so the rows are sorted by time"
                ).Message
            );
            rows = rows.Select([.. Enumerable.Range(0, instants.Length).OrderBy(row => instants[row])]);
        }
    }

    /// <summary>
    /// A row's time with its offset, if that can be known; or null for a cell that stands for no time.
    /// </summary>
    private Timestamp? WithOffset(int row, ClockZone? zone, long after)
    {
        Timestamp time = rows.TimeAt(row);
        time = time with { Offset = time.Offset ?? rows.Stated?.Offset };
        if (time.Offset is not null || zone is null)
        {
            return time;
        }

        Timestamp? placed = zone.Place(time.Clock, after);
        if (placed is not null || rows.FillsEveryDay)
        {
            return placed;
        }

        // An interval that ends just after the clocks go forward began just before.
        if (rows.TimeIsEnd && zone.Place(time.Clock.AddHours(-1)) is { } earlier && earlier.Ticks > after)
        {
            return earlier;
        }

        // Many exports fill the skipped hour with blanks or zeros.
        if (rows.Columns.Any(column => column.Values.Span[row] is not 0 and var value && double.IsFinite(value)))
        {
            long change = zone.PlaceOrAtChange(time.Clock, after).Ticks;
            string fixedZone =
                zone.StandardOffset.Minutes == 0
                    ? FormattableString.Invariant($"Etc/GMT{-zone.StandardOffset.Hours:+0;-0}")
                    : $"UTC{Wording.Offset(zone.StandardOffset)}";
            string remedy =
                $"if the file ignores summer time, set its time_zone to {fixedZone}, and if not, set the "
                + "value's missing to pass over the row";
            AddMisplacedRow(
                row,
                new(
                    change - 1,
                    change + 1,
                    $"{time} does not exist in {zone.Id}, where the clocks skip it; {remedy}",
                    IsSkipped: true
                )
            );
        }

        return null;
    }

    /// <summary>Neighbouring rows with the same fault share one warning.</summary>
    private void AddMisplacedRow(int row, MisplacedRow misplaced)
    {
        misplaced = misplaced with { Message = rows.Fault(row, misplaced.Message).Message };
        if (warnings.Count < MostWarnings && (misplacedRows.Count == 0 || misplacedRows[^1].To != misplaced.To))
        {
            warnings.Add($"{misplaced.Message} The row is left out, and stops only a run that uses that time.");
        }

        misplacedRows.Add(misplaced);
    }

    /// <summary>
    /// Leaves out a row that says the same as the one above, as where downloads were pasted together; or the second of
    /// a repeated hour, since with no zone a case's clock has each hour once.
    /// </summary>
    private void PassRepeat(int row, Timestamp time, Timestamp last, bool isNew)
    {
        bool clocksGoBack = time.Offset is null && ClockChange.MayGoBack(last.Ticks, time.Ticks);
        bool isCopy =
            rows.TimeAt(row) == rows.TimeAt(row - 1)
            && rows.Columns.All(column => column.Values.Span[row].Equals(column.Values.Span[row - 1]));
        if (!clocksGoBack && !isCopy)
        {
            string hint =
                time.Offset is null && last.Ticks - time.Ticks < TimeSpan.TicksPerHour
                    ? "; if the clocks went back here, set the case's time_zone"
                    : "";
            AddMisplacedRow(
                row,
                new(
                    time.Ticks,
                    last.Ticks + 1,
                    $"times must rise from row to row, but {time} follows {last}{hint}",
                    IsSkipped: false
                )
            );
        }
        else if (isNew && warnings.Count < MostWarnings)
        {
            warnings.Add(
                rows.Fault(
                    row,
                    clocksGoBack
                        ? $"the clocks go back at {time}. Set time_zone to give that day "
                            + "its 25 hours; without it, a case leaves out the repeated hour"
                        : "the row is a copy of the one above, and a case leaves it out"
                ).Message
            );
        }
    }

    /// <summary>A typical year ignores summer time, unless its rows show that they do not.</summary>
    private (ReadOnlyMemory<long> Times, TimeSpan? Offset) InTypicalYear()
    {
        TimeSpan? offset = rows.Stated?.Offset ?? ((ownZone ?? siteZone) is { } zone ? zone.StandardOffset : null);
        long[] clocks = rows.Clocks.ToArray();
        if (
            rows.OffsetMinutes is not null
            || (
                rows.HasYear
                && clocks
                    .Zip(clocks.Skip(1))
                    .Any(pair => pair.Second <= pair.First && ClockChange.MayGoBack(pair.First, pair.Second))
            )
        )
        {
            bool isSpliced = TypicalYear.IsSpliced(clocks, RowSteps.Usual(clocks));
            offset = rows.OffsetMinutes is null
                ? offset
                : Enumerable.Range(0, rows.Count).Min(row => rows.TimeAt(row).Offset);
            clocks =
            [
                .. (isSpliced ? rows.Instants() : InElapsedTime(isEven: false).Times)
                    .ToArray()
                    .Select(instant => instant + (offset?.Ticks ?? 0)),
            ];
        }

        // A year from July to June is rotated to begin in January.
        List<int> order =
        [
            .. Enumerable
                .Range(0, clocks.Length)
                .Where(row => !TypicalYear.IsLeapDay(clocks[row]))
                .OrderBy(row => TypicalYear.Move(clocks[row])),
        ];
        long[] times = [.. order.Select(row => TypicalYear.Move(clocks[row]) - (offset?.Ticks ?? 0))];
        rows = rows.Select(order);
        for (int row = 1; row < times.Length; row++)
        {
            if (times[row] == times[row - 1])
            {
                throw rows.Fault(
                    row,
                    "a typical year has each month, day and time once, "
                        + $"but this row's are also those of line {rows.Lines.Span[row - 1]}"
                );
            }
        }

        return (times, offset);
    }

    /// <summary>
    /// Moves a table so that it starts at a given time. The rows keep their distances in elapsed time.
    /// </summary>
    private SeriesTable Moved(SeriesTable table, Timestamp start)
    {
        if (start.Offset is null && (siteZone ?? ownZone) is { } zone)
        {
            start = zone.Place(start.Clock)
                ?? throw new InputException(
                    $"{settings.Path}: starts_at: {start} does not exist in {zone.Id}, where the clocks skip it."
                );
        }

        long shift = start.Ticks - table.First;
        return table with
        {
            Times = Array.ConvertAll(table.Times.ToArray(), time => time + shift),
            Offset = start.Offset,
            TypicalFrom = null,
        };
    }
}
