namespace MicrogridEngine.Tables;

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

    public bool HoldsNumber() => Enumerable.Range(0, Width).Any(column => NumberText.IsNumber(this[column]));

    /// <summary>Whether its first words say that it sums up the rows above.</summary>
    public bool IsTotal() =>
        ColumnName.MeansTotal(
            this[Enumerable.Range(0, Width).FirstOrDefault(column => !this[column].IsEmpty)].ToString()
        );
}

/// <summary>A copy of a row, which outlasts the reader's next move.</summary>
internal sealed class KeptRow : TableRow
{
    public KeptRow(TableRow row, int cells)
    {
        (Line, Sheet, Width) = (row.Line, row.Sheet, row.Width);
        Cells = [.. Enumerable.Range(0, cells).Select(column => row[column].ToString())];
    }

    /// <summary>Every cell, the empty ones at the end included.</summary>
    public string[] Cells { get; }

    public override ReadOnlySpan<char> this[int column] => (uint)column < (uint)Cells.Length ? Cells[column] : [];
}
