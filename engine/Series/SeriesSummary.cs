using System.Collections.Immutable;
using MicrogridEngine.Common;

namespace MicrogridEngine.Series;

/// <summary>How a series file is read.</summary>
internal sealed record SeriesSummary
{
    private SeriesSummary() { }

    /// <summary>The rows of data. In a file with a row per day, each interval counts as one.</summary>
    public int Rows { get; private init; }

    /// <summary>The earliest row's time, as the file gives it.</summary>
    public Timestamp First { get; private init; }

    /// <summary>The usual length of a row.</summary>
    public double StepMinutes { get; private init; }

    /// <summary>The columns that were asked for.</summary>
    public ImmutableArray<ColumnSummary> Columns { get; private init; }

    /// <summary>What was found about the file's format, in sentences.</summary>
    public ImmutableArray<string> Notes { get; private init; }

    /// <summary>What may have been read wrongly, or would stop a case that used it.</summary>
    public ImmutableArray<string> Warnings { get; private init; }

    internal static SeriesSummary Of(SeriesTable table, string? name)
    {
        SeriesRows rows = table.Source!;
        ColumnCells[] columns = name is null
            ? [.. rows.Columns.Where(column => column.Values.ToArray().Any(double.IsFinite))]
            : [Named(table, name)];
        if (columns.Length == 0 || columns.All(column => column.Ambiguity is not null))
        {
            throw new InputException(
                columns.Length == 0 ? $"{table.Label}: no column holds a number." : columns[0].Ambiguity!
            );
        }

        Timestamp placed = table.TimeOf(table.Start);
        int earliest = table.TypicalFrom is null ? rows.Lines.Span.IndexOf(table.Lines.Span[0]) : 0;
        return new()
        {
            Rows = rows.Count,
            First =
                rows.Settings.StartsAt is not null || !rows.HasYear
                    ? placed
                    : new(new DateTime(rows.Clocks.Span[earliest]), placed.Offset),
            StepMinutes = table.RowTicks / (double)TimeSpan.TicksPerMinute,
            Columns = [.. columns.Where(column => column.Ambiguity is null).Select(Summarise)],
            Notes = [.. rows.Notes, .. table.Notes, .. StepChanges(table)],
            Warnings =
            [
                .. table.Warnings,
                .. columns
                    .Select(column => column.Ambiguity ?? column.Warning ?? FirstBadCell(column))
                    .OfType<string>(),
            ],
        };

        string? FirstBadCell(ColumnCells column) =>
            column.Values.Span.IndexOf(ColumnCells.Bad) is >= 0 and var row
                ? column.DescribeCell(table.Label, rows.Lines.Span[row], rows.TimeAt(row), row) + "."
                : null;
    }

    private static IEnumerable<string> StepChanges(SeriesTable table) =>
        Enumerable
            .Range(1, table.Times.Length - 1)
            .Where(row => table.StepOf(row) != table.StepOf(row - 1))
            .Take(3)
            .Select(row =>
                $"At {table.Describe(table.Times.Span[row])} the rows "
                + $"change from {Minutes(table.StepOf(row - 1))} to "
                + $"{Minutes(table.StepOf(row))} minutes."
            );

    private static string Minutes(long ticks) => Wording.Number(ticks / (double)TimeSpan.TicksPerMinute);

    private static ColumnCells Named(SeriesTable table, string name)
    {
        try
        {
            return table.Source!.Columns[table.Columns.IndexOf(new SeriesSet([table]).Find(name, "").Cells)];
        }
        catch (FieldException fault)
        {
            throw fault.InFile(null);
        }
    }

    private static ColumnSummary Summarise(ColumnCells column)
    {
        double[] numbers = Array.FindAll(column.Values.ToArray(), double.IsFinite);
        ColumnSummary summary = new(column.Name, numbers.Sum(), column.Values.Length - numbers.Length);
        if (column.Unit is not { } unit)
        {
            return summary;
        }

        string field = Conversion.LikelyField(unit);
        string shown = field == "p_kw" ? unit.Name : $"per {unit.Name}";
        return summary with { Unit = shown, Conversion = Conversion.ByUnit(column, field) };
    }
}

/// <summary>What one column of a series file holds.</summary>
/// <param name="Name">Its heading, after any prefix.</param>
/// <param name="Sum">The sum of its numbers.</param>
/// <param name="Missing">The rows in which it has no number.</param>
internal sealed record ColumnSummary(string Name, double Sum, int Missing)
{
    /// <summary>The unit that the file states for it.</summary>
    public string? Unit { get; init; }

    /// <summary>What a value with neither a kind nor a scale makes of it.</summary>
    public Conversion Conversion { get; init; } = Conversion.None;
}
