namespace MicrogridEngine;

/// <summary>A row of a table, as text.</summary>
internal abstract class TableRow
{
    /// <summary>Its line in the file, or its row in the sheet, counted from 1.</summary>
    public int Line { get; protected set; }

    /// <summary>The sheet of a workbook that it is on, counted from 0.</summary>
    public int Sheet { get; protected set; }

    /// <summary>The cells up to the last that holds anything, since spreadsheets pad rows.</summary>
    public int Width { get; protected set; }

    /// <summary>A cell without its outer spaces. Past the row's end it is empty.</summary>
    public abstract ReadOnlySpan<char> this[int column] { get; }

    public bool HoldsNumber()
    {
        for (int column = 0; column < Width; column++)
        {
            if (NumberText.IsNumber(this[column]))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether its first words say that it sums up the rows above.</summary>
    public bool IsTotal()
    {
        int first = 0;
        while (this[first].IsEmpty && first < Width)
        {
            first++;
        }

        return ColumnName.MeansTotal(this[first].ToString());
    }
}

/// <summary>A copy of a row, which outlasts the reader's next move.</summary>
internal sealed class KeptRow : TableRow
{
    public KeptRow(TableRow row, int cells)
    {
        (Line, Sheet, Width, Cells) = (row.Line, row.Sheet, row.Width, new string[cells]);
        for (int column = 0; column < cells; column++)
        {
            Cells[column] = row[column].ToString();
        }
    }

    /// <summary>Every cell, the empty ones at the end included.</summary>
    public string[] Cells { get; }

    public override ReadOnlySpan<char> this[int column] => (uint)column < (uint)Cells.Length ? Cells[column] : [];
}
