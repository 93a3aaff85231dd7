using System.Runtime.CompilerServices;
using MicrogridEngine.Common;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>
/// Collects one column's cells. Numbers such as 1,234 are settled at the end, so that the file is read only once.
/// </summary>
internal sealed class ColumnBuilder(string name, DecimalMarks marks, EnergyUnit? statedUnit)
{
    /// <summary>A column of remarks is all bad cells, and is never used; only so many are kept for messages.</summary>
    private const int MostTextsKept = 1000;

    private double[] values = [];
    private Marks shown;
    private bool isComplete = true;
    private Dictionary<int, string>? texts;
    private AmbiguousCells? points,
        commas;

    /// <summary>What follows the column's first number, such as kW, and so must follow them all.</summary>
    private string? unit;

    /// <summary>Whether it is a column of units, of which each block of rows needs its own part.</summary>
    public bool KeepsEveryText { get; init; }

    public void Resize(int rows) => Array.Resize(ref values, rows);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Set(int row, TableReader table, int column)
    {
        ReadOnlySpan<char> cell = table[column];
        bool isBare = NumberText.TryParse(cell, out values[row], out Marks number);
        if (isBare ? (unit ??= "").Length > 0 : !TryParseWithUnit(cell, out values[row], out number))
        {
            SetText(row, cell);
        }
        else if ((number & shown) == 0 && number != Marks.None && !table.IsStoredAsNumber(column))
        {
            NoteDecimalMark(row, cell, number);
        }
    }

    /// <summary>The column, with any ambiguity about its numbers.</summary>
    /// <param name="table">Its file.</param>
    /// <param name="lines">The line of each row.</param>
    /// <param name="pointIsUsual">Whether a point that nothing settles is taken as decimal, with a warning.</param>
    public ColumnCells Build(TableReader table, ReadOnlySpan<int> lines, bool pointIsUsual)
    {
        ColumnCells column = new(name, values.AsMemory(0, lines.Length), isComplete)
        {
            Texts = texts,
            Unit = EnergyUnit.In(unit ?? "") ?? statedUnit,
        };
        foreach (AmbiguousCells? cells in (ReadOnlySpan<AmbiguousCells?>)[points, commas])
        {
            bool? isDecimal = cells is null ? true : marks.IsDecimal(cells.Number, shown);
            if (isDecimal is null)
            {
                string ambiguity = table
                    .Fault(
                        lines[cells!.Rows[0]],
                        $"column {Wording.Quoted(name)}: {DecimalMarks.Ambiguity(cells.Example)}"
                    )
                    .Message;
                column =
                    pointIsUsual && cells == points
                        ? column with
                        {
                            Warning = $"{ambiguity} It is read as a decimal point.",
                        }
                        : column with
                        {
                            Ambiguity = ambiguity,
                        };
            }
            else if (isDecimal is false)
            {
                cells!.Rows.ForEach(row => values[row] = NumberText.AsThousands(values[row]));
            }
        }

        return column;
    }

    private bool TryParseWithUnit(ReadOnlySpan<char> cell, out double value, out Marks number)
    {
        (value, number) = (
            bool.TryParse(cell, out bool flag)
                ? flag
                    ? 1
                    : 0
                : double.NaN,
            Marks.None
        );
        int end = cell.LastIndexOfAnyInRange('0', '9') + 1;
        ReadOnlySpan<char> ending = cell[end..].Trim();
        if (
            end == 0
            || !(unit is null ? ColumnName.IsUnit(ending.ToString()) : ending.SequenceEqual(unit))
            || !NumberText.TryParse(cell[..end], out value, out number)
        )
        {
            return end == 0 && !double.IsNaN(value);
        }

        unit ??= ending.ToString();
        return true;
    }

    private void NoteDecimalMark(int row, ReadOnlySpan<char> cell, Marks number)
    {
        if (number.HasFlag(Marks.Ambiguous))
        {
            ref AmbiguousCells? cells = ref number.HasFlag(Marks.Point) ? ref points : ref commas;
            (cells ??= new(number, cell.ToString(), [])).Rows.Add(row);
        }
        else if (!marks.Observe(number, ref shown))
        {
            SetText(row, cell);
        }
    }

    private void SetText(int row, ReadOnlySpan<char> cell)
    {
        (values[row], isComplete) = (NumberText.IsMissing(cell) ? ColumnCells.Missing : ColumnCells.Bad, false);
        if (!cell.IsEmpty && ((texts ??= []).Count < MostTextsKept || KeepsEveryText))
        {
            texts[row] = Wording.Excerpt(cell);
        }
    }

    private sealed record AmbiguousCells(Marks Number, string Example, List<int> Rows);
}
