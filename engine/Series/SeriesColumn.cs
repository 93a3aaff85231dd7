namespace MicrogridEngine;

/// <summary>One column, resampled on demand. A gap or a bad cell matters only to the intervals that touch it.</summary>
internal sealed class SeriesColumn(SeriesTable table, ColumnCells cells)
{
    public SeriesTable Table => table;

    public string Name => cells.Name;

    public bool HasValues(long from, long to) => from >= table.First && to <= table.End && TryMean(from, to, out _, out _);

    /// <summary>The time-weighted mean over an interval within the table's range.</summary>
    /// <exception cref="InputException">The interval touches a gap or a bad cell.</exception>
    public double Mean(long from, long to) =>
        TryMean(from, to, out double mean, out int row) ? mean : throw (double.IsFinite(cells.Values.Span[row]) ? Gap(row) : BadCell(row, from));

    /// <summary>On failure, <paramref name="row"/> is the bad one, or the one before the gap.</summary>
    private bool TryMean(long from, long to, out double mean, out int row)
    {
        ReadOnlySpan<long> times = table.Times.Span;
        ReadOnlySpan<double> values = cells.Values.Span;
        row = times.BinarySearch(from);
        row = row < 0 ? ~row - 1 : row;
        mean = 0;
        for (long reached = from; ; row++)
        {
            long next = row + 1 < times.Length ? times[row + 1] : long.MaxValue;
            long until = Math.Min(to, Math.Min(next, times[row] + table.RowTicks));
            if (!double.IsFinite(values[row]) || (until < to && until < next))
            {
                return false;
            }

            mean += values[row] * ((until - reached) / (double)(to - from));
            if (until == to)
            {
                return true;
            }

            reached = until;
        }
    }

    private InputException Gap(int row) => new(
        $"{table.Label}: column {Wording.Quoted(Name)} has a gap from {table.TimeOf(table.Times.Span[row] + table.RowTicks)} to {table.TimeOf(table.Times.Span[row + 1])}; "
        + $"its rows are otherwise {Wording.Number(table.RowTicks / (double)TimeSpan.TicksPerMinute)} minutes apart.");

    private InputException BadCell(int row, long from)
    {
        if (from >= table.Times.Span[row] + table.RowTicks)
        {
            return Gap(row);
        }

        string place = $"column {Wording.Quoted(Name)} at {table.TimeOf(table.Times.Span[row])}";
        if (cells.BadCells is null || !cells.BadCells.TryGetValue(row, out (int Line, string Text) cell))
        {
            return new($"{table.Label}: {place} is not a finite number.");
        }

        string cause = cell.Text.Length == 0 ? "is empty"
            : $"holds '{cell.Text}', which is not a finite number" + (cell.Text.Contains(',', StringComparison.Ordinal) ? "; write numbers with a decimal point and no thousands marks" : "");
        return new($"{table.Label}: line {cell.Line}: {place} {cause}.");
    }
}
