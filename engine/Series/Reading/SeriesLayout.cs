using MicrogridEngine.Common;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>Where a series file has its header, its times and its first row, as its opening rows show.</summary>
internal sealed record SeriesLayout
{
    /// <summary>How many rows of units and the like may lie between a header and the data.</summary>
    private const int DeepestData = 4;

    public required KeptRow Header { get; init; }

    public required KeptRow FirstRow { get; init; }

    public required TimeColumns Time { get; init; }

    /// <summary>The rows above the header.</summary>
    public Preamble Preamble { get; private init; } = new([]);

    /// <summary>The rows between the header and the data, such as one of units.</summary>
    public List<KeptRow> UnderHeader { get; private init; } = [];

    /// <summary>The last row that is not data.</summary>
    public KeptRow AboveData { get; private init; } = null!;

    /// <summary>The intervals of a file with a row per day.</summary>
    public (int Column, long TimeOfDay)[] Slots { get; private init; } = [];

    /// <summary>What is written above the time columns, from the header down.</summary>
    public string TimeHeading { get; private init; } = "";

    /// <summary>Whether it is the plain form: the header first, and one column of ISO 8601 times.</summary>
    public bool IsPlain =>
        Preamble.Rows.Count == 0
        && Slots.Length == 0
        && Time is { Date: >= 0, Clock: < 0 }
        && Timestamp.TryParse(FirstRow[Time.Date], out _);

    public static bool HasTimes(List<KeptRow> rows) =>
        rows.Exists(row => DateColumn(row) >= 0) || ByHeadings(rows, timeColumn: null) is not null;

    public static SeriesLayout Find(TableReader table, List<KeptRow> rows, string? timeColumn)
    {
        SeriesLayout layout = ByHeadings(rows, timeColumn)
            ?? (timeColumn is null ? ByDates(table, rows) : null)
            ?? throw NoTimes(table, rows, timeColumn);
        int header = rows.IndexOf(layout.Header),
            first = rows.IndexOf(layout.FirstRow);

        // A row of numbers under the header is data, even if its time is at fault.
        int above = header;
        while (above + 1 < first && (!rows[above + 1].HoldsNumber() || rows[above + 1].IsTotal()))
        {
            above++;
        }

        layout = layout.WithTimeOfDay(rows[first..]);
        return layout with
        {
            Preamble = new(rows[..header]),
            UnderHeader = rows[(header + 1)..(above + 1)],
            AboveData = rows[above],
            TimeHeading = string.Join(
                    ' ',
                    rows[header..(above + 1)].Select(row => $"{row[layout.Time.Date]} {row[layout.Time.Clock]}")
                )
                .Trim(),
        };
    }

    /// <summary>
    /// Finds the layout by its headings. This is for times that are numbers, which only a heading tells from values.
    /// </summary>
    private static SeriesLayout? ByHeadings(List<KeptRow> rows, string? timeColumn)
    {
        for (int header = 0; header < rows.Count; header++)
        {
            bool mayBeHeader = rows[header].Width > 1 && DateColumn(rows[header]) < 0;
            TimeColumns? time = mayBeHeader ? TimeColumns.NamedIn(rows[header], timeColumn) : null;
            for (
                int first = header + 1;
                time is not null && first < rows.Count && first <= header + DeepestData;
                first++
            )
            {
                if (time.TryRead(rows[first], out _) && (timeColumn is not null || DateColumn(rows[first]) < 0))
                {
                    return new()
                    {
                        Header = rows[header],
                        FirstRow = rows[first],
                        Time = time,
                    };
                }
            }
        }

        return null;
    }

    /// <summary>
    /// The data is the first run of rows that has numbers, and dates in the column where most rows have them.
    /// </summary>
    private static SeriesLayout? ByDates(TableReader table, List<KeptRow> rows)
    {
        // Each row votes for the first column in which it has a date.
        int[] dates = new int[rows.Count],
            votes = new int[rows.Max(row => row.Width)];
        int column = -1;
        for (int index = 0; index < rows.Count; index++)
        {
            int date = dates[index] = DateColumn(rows[index]);
            column = date >= 0 && ++votes[date] >= (column < 0 ? 0 : votes[column]) ? date : column;
        }

        int first = -1;
        for (int index = 0; column >= 0 && index < rows.Count; index++)
        {
            bool beginsRun = dates[index] == column && (index == 0 || dates[index - 1] != column);
            first = beginsRun ? index : first;
            if (dates[index] == column && rows[index].HoldsNumber())
            {
                break;
            }
        }

        if (first <= 0)
        {
            return first < 0
                ? null
                : throw table.Fault(
                    rows[0].Line,
                    "expected a header that names the columns, such as 'time,load_kw', "
                        + $"but found {Wording.List(rows[0].Cells, most: 4)}"
                );
        }

        int width = rows[first..].Max(row => row.Cells.Length);
        KeptRow header = HeaderRow.Choose(rows, first - 1, TimeColumns.At(column), width);
        return new()
        {
            Header = header,
            FirstRow = rows[first],
            Time = TimeColumns.At(StartColumn(header, rows[first], column)),
        };
    }

    private static int DateColumn(KeptRow row, int from = 0)
    {
        for (int column = from; column < row.Width; column++)
        {
            if (!NumberText.IsNumber(row[column]) && TimeText.TryParse(row[column], out _))
            {
                return column;
            }
        }

        return -1;
    }

    /// <summary>Of an interval's end and its start, in that order, the start is taken.</summary>
    private static int StartColumn(KeptRow header, KeptRow first, int column) =>
        ColumnName.MeansEnd(header[column].ToString())
        && DateColumn(first, column + 1) is >= 0 and var next
        && !ColumnName.MeansEnd(header[next].ToString())
            ? next
            : column;

    private static InputException NoTimes(TableReader table, List<KeptRow> rows, string? timeColumn)
    {
        if (timeColumn is not null && !rows.Exists(row => TimeColumns.NamedIn(row, timeColumn) is not null))
        {
            return new(
                $"{table.File}: there is no column {Wording.Quoted(timeColumn)} "
                    + "to be the time_column; the nearest is "
                    + $"{Wording.Quoted(Wording.Nearest(timeColumn, rows.SelectMany(row => row.Cells)))}."
            );
        }

        KeptRow? data = rows.Skip(1).FirstOrDefault(row => row.HoldsNumber()) ?? rows.ElementAtOrDefault(1);
        return data is null
            ? new($"{table.File}: there are no rows under the header.")
            : table.Fault(
                data.Line,
                $"no column holds a time such as {TimeText.Examples}: "
                    + $"the row has {Wording.List(data.Cells, most: 4)}; "
                    + "if its time is a number, name its column in time_column"
            );
    }

    /// <summary>Dates with no time of day may have it in another column, if they repeat, or in the header.</summary>
    private SeriesLayout WithTimeOfDay(List<KeptRow> data)
    {
        (bool repeats, WrittenTime previous) = (false, default);
        foreach (KeptRow row in data)
        {
            if (!Time.TryRead(row, out WrittenTime date))
            {
                continue;
            }

            if (date.TimeOfDay != 0 || Time.Clock >= 0)
            {
                return this;
            }

            (repeats, previous) = (repeats || date == previous, date);
        }

        return DaySlots.Of(Header) is { Length: > 0 } slots ? this with { Slots = slots }
            : repeats ? this with { Time = Time.WithClockIn(Header, data) }
            : this;
    }
}
