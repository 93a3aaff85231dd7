namespace MicrogridEngine;

/// <summary>Collects a file's rows, whatever its format, and applies the rules on their times.</summary>
internal sealed class SeriesTableBuilder(string file, string[] names, TimeZoneInfo? zone)
{
    /// <summary>A column of remarks is all bad cells, and is never used; only so many are kept for messages.</summary>
    private const int MostBadCellsKept = 1000;

    private readonly double[][] columns = [.. names.Select(_ => Array.Empty<double>())];
    private readonly Dictionary<int, (int Line, string Text)>?[] badCells = new Dictionary<int, (int, string)>?[names.Length];
    private long[] times = [];
    private Timestamp first;
    private Timestamp last;

    public int Rows { get; private set; }

    /// <summary>Makes room for this many rows in all.</summary>
    public void Reserve(long rows)
    {
        if (rows > times.Length)
        {
            Array.Resize(ref times, (int)Math.Min(rows, Array.MaxLength));
            for (int column = 0; column < columns.Length; column++)
            {
                Array.Resize(ref columns[column], times.Length);
            }
        }
    }

    /// <summary>Begins a row, which then gets a value or a bad cell in every column.</summary>
    public void AddRow(int line, Timestamp time)
    {
        if (time.Offset is null && zone is not null)
        {
            time = SiteClock.InZone(time.Clock, zone, Rows == 0 ? long.MinValue : last.Ticks)
                ?? throw Fault(line, $"{time} does not exist in {zone.Id}, where the clocks skip it; if the file ignores summer time, give its times an offset");
        }

        if (Rows == 0)
        {
            first = time;
        }
        else if (time.Offset.HasValue != first.Offset.HasValue)
        {
            throw Fault(line, "times with and without an offset from UTC are mixed; set the case's time_zone, or give every time an offset");
        }
        else if (time.Ticks <= last.Ticks)
        {
            string hint = time.Offset is null && last.Ticks - time.Ticks < TimeSpan.TicksPerHour ? "; if the clocks went back here, set the case's time_zone" : "";
            throw Fault(line, $"times must rise from row to row, but {time} follows {last}{hint}");
        }

        if (Rows == times.Length)
        {
            Reserve(16 + (Rows * 3L / 2));
        }

        last = time;
        times[Rows++] = time.Ticks;
    }

    public void AddValue(int column, double value) => columns[column][Rows - 1] = value;

    public void AddBadCell(int column, int line, ReadOnlySpan<char> text)
    {
        AddValue(column, double.NaN);
        Dictionary<int, (int, string)> cells = badCells[column] ??= [];
        if (cells.Count < MostBadCellsKept)
        {
            cells[Rows - 1] = (line, Wording.Excerpt(text));
        }
    }

    public InputException Fault(int line, string cause) => new($"{file}: line {line}: {cause}.");

    public SeriesTable Build() => Rows < 2
        ? throw new InputException($"{file}: a series needs at least two rows, to show how long a row lasts, but this has {Rows}.")
        : new()
        {
            File = file,
            FullPath = Path.GetFullPath(file),
            Times = times.AsMemory(0, Rows),
            RowTicks = SeriesTable.UsualSpacing(times.AsSpan(0, Rows)),
            Offset = first.Offset,
            Zone = zone,
            Columns = [.. names.Select((name, column) => new ColumnCells(name, columns[column].AsMemory(0, Rows), badCells[column]))],
        };
}
