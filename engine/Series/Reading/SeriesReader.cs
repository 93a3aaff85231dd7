using System.Runtime.CompilerServices;
using MicrogridEngine.Common;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>Reads a table as a series. It sorts the rows into data, further headers, remarks and footers.</summary>
internal sealed class SeriesReader
{
    /// <summary>Of a long run of rows without a time, only the last so many can be the next header.</summary>
    private const int MostRemarksKept = 64;

    private readonly TableReader table;
    private readonly SeriesFile settings;
    private readonly SeriesLayout layout;
    private readonly DecimalMarks marks;
    private readonly List<BlockBuilder> blocks = [];
    private readonly List<KeptRow> remarks = [];
    private bool? dayFirst;

    /// <summary>
    /// The first of the present remarks that has numbers, and so is a row with a bad time if the data goes on.
    /// </summary>
    private KeptRow? untimed;

    private SeriesReader(TableReader table, List<KeptRow> opening, SeriesFile settings)
    {
        (this.table, this.settings) = (table, settings);
        layout = SeriesLayout.Find(table, opening, settings.TimeColumn);
        marks = new(settings.DecimalMark, table.ImpliesDecimalPoint);
        dayFirst = settings.DayFirst;
    }

    public static SeriesRows Read(TableReader table, SeriesFile settings)
    {
        List<KeptRow> opening = table.ReadOpening();
        SeriesRows rows =
            Nem12File.Matches(opening) ? new Nem12File(table).Read(opening[0], settings)
            : EpwFile.DataPeriods(opening) is { } periods ? EpwFile.Read(table, opening[0], periods, settings)
            : settings.TimeColumn is null && BareYear.FirstRow(opening) is >= 0 and var first
                ? BareYear.Read(table, opening, first, settings)
            : new SeriesReader(table, opening, settings).Read();

        // The user's zone, and the rows' own offsets, go before what the file says of them all.
        return rows with
        {
            FullPath = Path.GetFullPath(table.File),
            Stated = rows.OffsetMinutes is null && settings.TimeZone is null ? rows.Stated : null,
        };
    }

    private SeriesRows Read()
    {
        FindDayOrder();
        ReadRows();
        return Annotate(ChooseBlock());
    }

    private void FindDayOrder()
    {
        if (dayFirst is not null || !layout.Time.TryRead(layout.FirstRow, out WrittenTime first) || first.SwapMark == 0)
        {
            return;
        }

        DayOrder order = new();
        bool daysRunOn = layout.Slots.Length > 0;
        for (table.RewindTo(layout.AboveData); order.Proved is null && table.MoveNext(); )
        {
            if (layout.Time.TryRead(table, out WrittenTime time))
            {
                order.Observe(time);
                daysRunOn |= time.TimeOfDay != first.TimeOfDay;
            }
        }

        dayFirst = order.Proved ?? DayOrder.SpeltOut(layout.TimeHeading) ?? order.Decide(daysRunOn);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ReadRows()
    {
        BlockBuilder? block = null;
        for (table.RewindTo(layout.AboveData); table.MoveNext(); )
        {
            if (!layout.Time.TryRead(table, out WrittenTime time))
            {
                AddRemark();
                continue;
            }

            long clock = time.SwapMark == 0 ? time.Ticks(dayFirst: true) : TicksInDayOrder(time);
            if (block is null || remarks.Count > 0)
            {
                block = BlockAfterRemarks(block, clock);
            }

            block.Add(time, clock);
        }

        if (block is null)
        {
            throw BadTime(layout.FirstRow);
        }

        // What is left is a footer, unless it begins like a time.
        if (
            untimed is not null
            && untimed.Sheet == block.Header.Sheet
            && untimed[layout.Time.Leading] is [>= '0' and <= '9', ..]
            && untimed.Width > 1
        )
        {
            throw BadTime(untimed);
        }
    }

    private long TicksInDayOrder(WrittenTime time)
    {
        long clock = time.Ticks(dayFirst ?? time.Ticks(dayFirst: true) >= 0);
        return dayFirst is null && time.MaySwap && time.Ticks(dayFirst: true) >= 0 && time.Ticks(dayFirst: false) >= 0
                ? throw table.Fault(table.Line, DayOrder.Ambiguity(table[layout.Time.Date]))
            : clock >= 0 ? clock
            : throw table.Fault(
                table.Line,
                $"{Wording.Quoted(table[layout.Time.Date])} is no date with the "
                    + $"{(dayFirst is true ? "day" : "month")} first, as day_first or the other dates say it is"
            );
    }

    private void AddRemark()
    {
        if (remarks.Count == MostRemarksKept)
        {
            remarks.RemoveAt(0);
        }

        remarks.Add(table.Keep());
        untimed ??= table.HoldsNumber() && !table.IsTotal() ? remarks[^1] : null;

        // A total such as 2,164,432 may be the only number that shows what a comma marks.
        Marks inTotals = Marks.None;
        foreach (string cell in table.IsTotal() ? remarks[^1].Cells : [])
        {
            if (NumberText.TryParse(cell, out _, out Marks number))
            {
                marks.Observe(number, ref inTotals);
            }
        }
    }

    private BlockBuilder BlockAfterRemarks(BlockBuilder? block, long clock)
    {
        KeptRow? header = block is null ? null : NextHeader(block.Header);
        if (header is null && untimed is not null)
        {
            throw BadTime(untimed);
        }

        untimed = null;
        List<KeptRow> underHeader = header is null ? layout.UnderHeader : remarks[(remarks.IndexOf(header) + 1)..];
        remarks.Clear();
        if (block is not null && (header is null || block.IsContinuedBy(header, clock)))
        {
            return block;
        }

        blocks.Add(
            blocks.Count < Sizes.MostBlocks
                ? new(table, layout, header ?? layout.Header, underHeader, settings.Prefix, marks)
                : throw table.Fault(table.Line, $"a file may have at most {Sizes.MostBlocks} blocks")
        );
        blocks[^1].Reserve(16 + (block is null ? table.EstimateRows() * 11 / 10 : 0));
        return blocks[^1];
    }

    private KeptRow? NextHeader(KeptRow previous)
    {
        KeptRow row = HeaderRow.Choose(remarks, remarks.Count - 1, layout.Time, table.Width);
        int time = layout.Time.Leading;
        return
            row.Width > 1
            && (
                row.Sheet != previous.Sheet
                || (row[time].SequenceEqual(previous[time]) && (!row[time].IsEmpty || !row.HoldsNumber()))
            )
            ? row
            : null;
    }

    private InputException BadTime(KeptRow row) =>
        table.Fault(
            row.Line,
            $"column {layout.Time.Leading + 1} must hold a time such as "
                + $"{TimeText.Examples}, "
                + "but holds "
                + $"{Wording.Quoted(string.Join(' ', row.Cells.Where((_, column) => layout.Time.Uses(column))))}"
        );

    private SeriesRows ChooseBlock()
    {
        List<SeriesRows> found = [.. blocks.SelectMany(block => block.Build(settings))];
        if (settings.Block is null ? found.Count == 1 : settings.Block <= found.Count)
        {
            SeriesRows rows = found[(settings.Block ?? 1) - 1];
            return found.Count == 1
                ? rows
                : rows with
                {
                    Notes = [.. rows.Notes, $"This is block {settings.Block} of {found.Count}, at {rows.Title}."],
                };
        }

        string list = string.Join(
            "; ",
            found
                .Take(12)
                .Select((rows, index) => $"{index + 1} at {rows.Title}, with {Wording.Count(rows.Count, "row")}")
        );
        throw new InputException(
            $"{table.File}: the file has {Wording.Count(found.Count, "block")} "
                + $"of rows ({list}); set block to the number of the one to read."
        );
    }

    /// <summary>Adds what the headings say of the times and the values, and an account of the reading.</summary>
    private SeriesRows Annotate(SeriesRows rows)
    {
        IEnumerable<string> timeNames = layout
            .Header.Cells.Index()
            .Where(column => layout.Time.Uses(column.Index))
            .Select(column => column.Item.Length > 0 ? Wording.Quoted(column.Item) : $"column {column.Index + 1}");
        string order = dayFirst switch
        {
            true => ", with the day first",
            false => ", with the month first",
            null => "",
        };
        List<string> notes =
        [
            $"It is {table.Format}, with its header on line {layout.Header.Line}.",
            $"The time is in {string.Join(", ", timeNames)}{order}.",
        ];
        NoteIf(layout.Slots.Length > 0, $"Each row is a day of {layout.Slots.Length} intervals.");
        NoteIf(marks.InFile.HasFlag(Marks.Comma), "Numbers have a decimal comma.");
        NoteIf(remarks.Count > 0, "The rows after the last time are left out.");
        return rows with
        {
            TimeIsEnd = settings.TimeIsEnd ?? (rows.TimeIsEnd || StatedTimes.AreEnds(layout)),
            Stated = StatedTimes.Clock(layout),
            Columns = StatedValues.Complete(rows.Columns, layout.Preamble, settings.Prefix),
            Notes = [.. notes, .. rows.Notes],
        };

        void NoteIf(bool holds, string note) => notes.AddRange(holds ? [note] : []);
    }
}
