namespace MicrogridEngine.Series;

/// <summary>A column, with the table that it is in.</summary>
internal sealed record NamedColumn(SeriesTable Table, ColumnCells Cells);
