using System.Runtime.CompilerServices;
using MicrogridEngine.Common;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>Collects the rows that stand under one header.</summary>
internal sealed class BlockBuilder
{
    private readonly TableReader table;
    private readonly SeriesLayout layout;
    private readonly List<int> sources = [];
    private readonly List<ColumnBuilder> columns = [];
    private readonly RowLabels[] labels;
    private long[] clocks = [];
    private int[] lines = [];
    private short[]? offsets;
    private int count;
    private bool hasYear = true,
        hasMidnightAsEnd,
        hasMidnightAsStart;

    /// <summary>Begins a block at the table's present row.</summary>
    public BlockBuilder(
        TableReader table,
        SeriesLayout layout,
        KeptRow header,
        List<KeptRow> underHeader,
        string prefix,
        DecimalMarks marks
    )
    {
        (this.table, this.layout, Header) = (table, layout, header);
        labels = RowLabels.Of(table, layout.Time);
        if (layout.Slots.Length > 0)
        {
            columns.Add(new(prefix + "value", marks, statedUnit: null));
            return;
        }

        for (int column = 0; column < header.Width; column++)
        {
            if (!layout.Time.Uses(column) && header.Cells[column].Length > 0)
            {
                sources.Add(column);
                string heading = header.Cells[column];
                EnergyUnit? unit = StatedValues.UnitOf(header.Cells, column, underHeader);
                columns.Add(new(prefix + heading, marks, unit) { KeepsEveryText = StatedValues.HoldsUnits(heading) });
            }
        }
    }

    public KeptRow Header { get; }

    /// <summary>Makes room for some rows. A good estimate saves copying the columns as they grow.</summary>
    public void Reserve(long rows)
    {
        int room = (int)Math.Min(rows, Math.Min(Sizes.MostRows, Sizes.MostValues / Math.Max(1, columns.Count)));
        if (room <= count)
        {
            throw table.Fault(
                table.Line,
                $"a table may have at most {Sizes.MostRows} rows and {Sizes.MostValues} values"
            );
        }

        Array.Resize(ref clocks, room);
        Array.Resize(ref lines, room);
        columns.ForEach(column => column.Resize(room));
    }

    /// <summary>
    /// Whether rows under another header, from this time, carry on from these, as the pages of a report do.
    /// </summary>
    public bool IsContinuedBy(KeptRow header, long clock) =>
        header.Cells.AsSpan(0, header.Width).SequenceEqual(Header.Cells.AsSpan(0, Header.Width))
        && (count == 0 || (clocks[0] <= clocks[count - 1] ? clock > clocks[count - 1] : clock < clocks[count - 1]));

    /// <summary>Adds the table's present row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(WrittenTime time, long clock)
    {
        table.RequireWithin(Header);
        hasYear &= time.Year != 0;
        if (layout.Slots.Length > 0)
        {
            AddDay(time, clock);
            return;
        }

        int row = AddTime(clock, time.TimeOfDay, time.Offset);
        for (int column = 0; column < sources.Count; column++)
        {
            columns[column].Set(row, table, sources[column]);
        }
    }

    /// <summary>
    /// The rows, earliest first; or several sets, if a column of labels shows that they are several series.
    /// </summary>
    public List<SeriesRows> Build(SeriesFile settings)
    {
        SeriesRows rows = new()
        {
            Settings = settings,
            Title = $"line {Header.Line}" + (Header.Sheet > 0 ? $" of sheet {Header.Sheet + 1}" : ""),
            Clocks = clocks.AsMemory(0, count),
            OffsetMinutes = offsets,
            Lines = lines.AsMemory(0, count),
            Columns =
            [
                .. columns.Select(column => column.Build(table, lines.AsSpan(0, count), pointIsUsual: layout.IsPlain)),
            ],
            HasYear = hasYear,
            TimeIsEnd = hasMidnightAsEnd && !hasMidnightAsStart,
            FillsEveryDay = layout.Slots.Length > 0,
        };
        return labels.Select(column => column.Split(rows)).FirstOrDefault(parts => parts is not null)
            ?? [rows.EarliestFirst()];
    }

    private void AddDay(WrittenTime time, long day)
    {
        foreach ((int column, long timeOfDay) in layout.Slots)
        {
            // Some exports keep four more columns, empty on all but the day of 25 hours.
            if (!table[column].IsEmpty)
            {
                columns[0].Set(AddTime(day + timeOfDay, timeOfDay, time.Offset), table, column);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int AddTime(long clock, long timeOfDay, TimeSpan? offset)
    {
        if (count == clocks.Length)
        {
            Reserve(16 + (count * 3L / 2));
        }

        if (offset is not null || offsets is not null)
        {
            SetOffset(offset);
        }

        hasMidnightAsEnd |= timeOfDay == TimeSpan.TicksPerDay;
        hasMidnightAsStart |= timeOfDay == 0;
        foreach (RowLabels column in labels)
        {
            column.Add(table);
        }

        (clocks[count], lines[count]) = (clock, table.Line);
        return count++;
    }

    private void SetOffset(TimeSpan? offset)
    {
        int known = offsets?.Length ?? 0;
        if (offsets is null || known < clocks.Length)
        {
            Array.Resize(ref offsets, clocks.Length);
            offsets.AsSpan(known).Fill(SeriesRows.NoOffset);
        }

        offsets[count] = (short?)offset?.TotalMinutes ?? SeriesRows.NoOffset;
    }
}
