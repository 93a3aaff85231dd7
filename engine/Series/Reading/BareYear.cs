namespace MicrogridEngine;

/// <summary>
/// Reads a year of values with no times, as HOMER and REopt take them: one column, or several beside a count of the
/// rows.
/// </summary>
internal static class BareYear
{
    private const int HoursPerYear = 8760, HoursPerLeapYear = 8784;

    /// <summary>The place of the first row of values, or -1 if the file is of another kind.</summary>
    public static int FirstRow(List<KeptRow> opening)
    {
        int first = opening.FindIndex(row => row.Cells[..row.Width].All(cell => NumberText.IsNumber(cell)));
        if (first < 0 || first + 2 >= opening.Count)
        {
            return -1;
        }

        List<KeptRow> data = opening[first..];
        bool isCounted = first > 0 && data[0][0] is "0" or "1" && TimeColumns.NamedIn(opening[first - 1], null) is null
            && data.Index().All(row => row.Item[0].SequenceEqual($"{row.Index + data[0][0][0] - '0'}")
                && !row.Item.Cells.Any(cell => TimeText.TryParse(cell, out _)));
        return isCounted || data.TrueForAll(row => row.Width == 1) ? first : -1;
    }

    public static SeriesRows Read(TableReader table, List<KeptRow> opening, int first, SeriesFile settings)
    {
        bool isAlone = opening[first].Width == 1;
        string[] headings = !isAlone ? opening[first - 1].Cells[1..]
            : first == 0 ? ["value"]
            : [string.Join(' ', opening[first - 1].Cells).Trim()];
        DecimalMarks marks = new(settings.DecimalMark, impliesPoint: isAlone || table.ImpliesDecimalPoint);
        ColumnBuilder[] columns = Array.ConvertAll(headings, heading =>
            new ColumnBuilder(settings.Prefix + heading, marks, EnergyUnit.In(heading)));
        List<int> lines = [];
        int room = 0, skipped = isAlone ? 0 : 1;
        table.RewindTo(opening[first]);
        do
        {
            if (table.Width > skipped + columns.Length || (long)lines.Count * columns.Length > Sizes.MostValues)
            {
                throw table.Fault(table.Line,
                    $"the row has {table.Width} cells; a year with no times has {skipped + columns.Length} here, and "
                        + $"at most {Sizes.MostValues} values");
            }

            if (lines.Count == room)
            {
                room = 16 + (2 * room);
                Array.ForEach(columns, column => column.Resize(room));
            }

            for (int column = 0; column < columns.Length; column++)
            {
                columns[column].Set(lines.Count, table, skipped + column);
            }

            lines.Add(table.Line);
        }
        while (table.MoveNext());

        int[] rows = [.. lines];
        int hours = Fills(HoursPerYear) ? HoursPerYear
            : Fills(HoursPerLeapYear) ? HoursPerLeapYear
            : throw new InputException($"{table.File}: no column holds a time such as {TimeText.Examples}, and "
                + $"{Wording.Count(rows.Length, "row")} are not a year, as 8760 hours or 35040 quarter hours are.");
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
}
