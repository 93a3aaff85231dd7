using MicrogridEngine.Common;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>Reads a year of values with no times, as HOMER and REopt take them.</summary>
internal static class BareYear
{
    private const int HoursPerYear = 8760,
        HoursPerLeapYear = 8784;
    private const string Calendar = " year month doy hour hr minute ";

    /// <summary>The place of the first row of values, or -1 if the file is of another kind.</summary>
    public static int FirstRow(List<KeptRow> opening)
    {
        int width = opening[^1].Width;
        int first = opening.FindIndex(row => row.Width == width && (NumberText.IsNumber(row[0]) || IsGap(row[0])));
        if (first < 0 || first + 2 >= opening.Count)
        {
            return -1;
        }

        List<KeptRow> data = opening[first..];
        if (width == 1)
        {
            return data.TrueForAll(row => row.Width == 1) ? first : -1;
        }

        // A column that might hold times, other than a count of the rows, may mean that the file does not start on 1
        // January.
        bool isCounted = data[0][0] is "0" or "1" && data[1][0] is "1" or "2";
        return
            first > 0
            && !SeriesLayout.HasTimes(opening)
            && HeaderAbove(opening, first) is var header
            && header.Width >= width
            && !header
                .Cells.Skip(isCounted ? 1 : 0)
                .Any(name => ColumnName.MeansTime(name) || ColumnName.HasWord(name, Calendar))
            && !data[0].Cells.Any(cell => cell.Length >= 8 && TimeText.TryParseCount(cell, out _))
            ? first
            : -1;
    }

    public static SeriesRows Read(TableReader table, List<KeptRow> opening, int first, SeriesFile settings)
    {
        bool isAlone = opening[first].Width == 1;
        KeptRow? header = first == 0 ? null : HeaderAbove(opening, first);
        List<KeptRow> underHeader = header is null ? [] : opening[(opening.IndexOf(header) + 1)..first];

        // A file of one column has no separator, and so its heading may have been split at its spaces.
        string[] headings =
            header is null ? ["value"]
            : isAlone ? [string.Join(' ', header.Cells).Trim()]
            : header.Cells;
        DecimalMarks marks = new(settings.DecimalMark, impliesPoint: isAlone || table.ImpliesDecimalPoint);
        ColumnBuilder[] columns =
        [
            .. headings.Select(
                (heading, column) =>
                    new ColumnBuilder(
                        settings.Prefix + heading,
                        marks,
                        StatedValues.UnitOf(headings, column, underHeader)
                    )
            ),
        ];
        List<int> lines = [];
        int room = 0;
        table.RewindTo(opening[first]);
        do
        {
            if (table.Width > columns.Length || (long)lines.Count * columns.Length > Sizes.MostValues)
            {
                throw table.Fault(
                    table.Line,
                    $"the row has {table.Width} cells; a year with no times has {columns.Length} here, and "
                        + $"at most {Sizes.MostValues} values"
                );
            }

            if (lines.Count == room)
            {
                room = 16 + (2 * room);
                Array.ForEach(columns, column => column.Resize(room));
            }

            for (int column = 0; column < columns.Length; column++)
            {
                columns[column].Set(lines.Count, table, column);
            }

            lines.Add(table.Line);
        } while (table.MoveNext());

        int[] rows = [.. lines];
        int hours =
            Fills(HoursPerYear) ? HoursPerYear
            : Fills(HoursPerLeapYear) ? HoursPerLeapYear
            : throw new InputException(
                $"{table.File}: no column holds a time such as {TimeText.Examples}, and "
                    + $"{Wording.Count(rows.Length, "row")} are not a year, "
                    + "as 8760 hours or 35040 quarter hours are; "
                    + "if the time is a number, name its column in time_column."
            );
        long start = new DateTime(hours == HoursPerYear ? TypicalYear.Number : 2000, 1, 1).Ticks;
        long step = TimeSpan.TicksPerHour / (rows.Length / hours);
        return new()
        {
            Settings = settings,
            Clocks = Enumerable.Range(0, rows.Length).Select(row => start + (row * step)).ToArray(),
            Lines = rows,
            Columns = [.. columns.Select(column => column.Build(table, rows, pointIsUsual: true))],
            HasYear = false,
            Notes = [$"It is {table.Format}, with a year's values from 1 January and no times."],
        };

        bool Fills(int year) => rows.Length % year == 0 && 60 % (rows.Length / year) == 0;
    }

    /// <summary>
    /// Whether a cell marks a missing value. A dash does not count here, since under a heading it means no unit.
    /// </summary>
    private static bool IsGap(ReadOnlySpan<char> cell) => cell.Length > 2 && NumberText.IsMissing(cell);

    private static KeptRow HeaderAbove(List<KeptRow> opening, int first) =>
        first > 1 && opening[first - 1].Cells.All(cell => cell.Length == 0 || ColumnName.IsUnit(cell))
            ? opening[first - 2]
            : opening[first - 1];
}
