using MicrogridEngine.Common;
using MicrogridEngine.Series;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Files;

/// <summary>How a device table writes its numbers and dates.</summary>
internal sealed class TableConventions(TableReader table, DeviceTable settings, KeptRow header)
{
    private readonly DecimalMarks marks = new(settings.DecimalMark, table.ImpliesDecimalPoint);
    private readonly Marks[] marksByColumn = new Marks[header.Cells.Length];
    private readonly DayOrder order = new();
    private readonly ClockZone? zone = ClockZone.Find(settings.TimeZone);

    /// <summary>Reads every row, for the numbers and dates that can be read only one way.</summary>
    public void Survey()
    {
        for (table.RewindTo(header); table.MoveNext() && table.Sheet == header.Sheet; )
        {
            for (int column = 0; column < Math.Min(table.Width, marksByColumn.Length); column++)
            {
                if (!table.IsStoredAsNumber(column))
                {
                    Observe(table[column], column);
                }
            }
        }
    }

    public double ToNumber(ReadOnlySpan<char> text, int column)
    {
        if (!NumberText.TryParse(text, out double value, out Marks number))
        {
            throw new FieldException($"expected a number, but found {Wording.Quoted(text)}");
        }

        return table.IsStoredAsNumber(column) ? value
            : number.HasFlag(Marks.Ambiguous)
                ? (
                        marks.IsDecimal(number, marksByColumn[column])
                        ?? throw new FieldException(DecimalMarks.Ambiguity(text.ToString()))
                    )
                        ? value
                    : NumberText.AsThousands(value)
            : marks.Observe(number, ref marksByColumn[column]) ? value
            : throw new FieldException(
                $"{Wording.Quoted(text)} is no number with the decimal mark \"{settings.DecimalMark}\""
            );
    }

    /// <summary>A cell's time, shifted, and in the table's zone if it has one.</summary>
    /// <param name="text">The cell.</param>
    /// <param name="column">Its column.</param>
    /// <param name="earliest">The row's earlier time, if any, which settles a time that the clocks repeat.</param>
    public Timestamp ToTime(ReadOnlySpan<char> text, int column, Timestamp? earliest)
    {
        if (
            !(
                (TimeText.TryParse(text, out WrittenTime time) && time.Year > 0)
                || TimeText.TryParseCount(text, out time)
            )
        )
        {
            throw new FieldException($"expected a time such as {TimeText.Examples}, but found {Wording.Quoted(text)}");
        }

        bool dayFirst =
            !time.MaySwap
            || (
                settings.DayFirst
                ?? order.Proved
                ?? DayOrder.SpeltOut(header.Cells[column])
                ?? order.Decide(daysRunOn: false)
                ?? throw new FieldException(DayOrder.Ambiguity(text))
            );
        long ticks = time.Ticks(dayFirst),
            shifted = ticks + (long)(settings.ShiftDays * TimeSpan.TicksPerDay);
        if (ticks < 0 || shifted < TypicalYear.Length || shifted > DateTime.MaxValue.Ticks - TypicalYear.Length)
        {
            throw new FieldException(
                $"{Wording.Quoted(text)} is "
                    + (
                        ticks < 0
                            ? $"no date with the {(dayFirst ? "day" : "month")} first"
                            : "moved out of the calendar by shift_days"
                    )
            );
        }

        return time.Offset is null && zone is not null
            ? zone.PlaceOrAtChange(new DateTime(shifted), (earliest?.Ticks - 1) ?? long.MinValue)
            : new(new DateTime(shifted), time.Offset);
    }

    private void Observe(ReadOnlySpan<char> cell, int column)
    {
        if (NumberText.TryParse(cell, out _, out Marks number))
        {
            marks.Observe(number, ref marksByColumn[column]);
        }
        else if (TimeText.TryParse(cell, out WrittenTime time))
        {
            if (time.MaySwap)
            {
                order.Observe(time);
            }
        }
        else if (cell is [>= '0' and <= '9', ..] && cell.Contains(' '))
        {
            foreach (Range word in cell.Split(' '))
            {
                Observe(cell[word], column);
            }
        }
    }
}
