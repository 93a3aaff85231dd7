using System.Collections.Immutable;
using System.Text.RegularExpressions;
using MicrogridEngine.Common;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>
/// Adds what a file says of its values outside their headings: their units, and its code for a missing one.
/// </summary>
internal static partial class StatedValues
{
    /// <summary>In a row of units, this says that a column has none, whatever its heading.</summary>
    public const string NoUnit = "[-]";

    private const string UnitLabels =
        " unit units uom unitofmeasure unite unité einheit eenheid unidad unità readtype ";

    public static bool HoldsUnits(string heading) => ColumnName.Is(heading, UnitLabels);

    /// <summary>The unit of a column: that in a row of units under its heading, or else that in the heading.</summary>
    public static EnergyUnit? UnitOf(string[] headings, int column, List<KeptRow> underHeader)
    {
        string heading = headings[column];
        if (
            underHeader
                .Select(row => row[column].ToString())
                .FirstOrDefault(cell => cell == NoUnit || EnergyUnit.In(cell) is not null) is
            { } stated
        )
        {
            return EnergyUnit.In(stated);
        }

        // If a nearby column is called pv_e, the w of pv_w means west and not watts.
        bool isWest =
            heading is [.., not ('k' or 'K' or 'm' or 'M'), 'w' or 'W']
            && headings.Skip(column - 8).Take(16).Contains(heading[..^1] + "e", StringComparer.OrdinalIgnoreCase);
        return isWest ? null : EnergyUnit.In(heading);
    }

    /// <summary>
    /// Takes a unit from a column of units beside it, or from a label above a file's one column of numbers.
    /// </summary>
    public static ImmutableArray<ColumnCells> Complete(
        ImmutableArray<ColumnCells> columns,
        Preamble notes,
        string prefix
    )
    {
        EnergyUnit? ofFile =
            columns.Length == 1
                ? notes.At(UnitLabels).Select(EnergyUnit.In).FirstOrDefault(unit => unit is not null)
                : null;
        string code = notes
            .Lines.Select(line => MissingCode().Match(line).Groups[1].Value)
            .FirstOrDefault(found => found.Length > 0, "");
        double? missing = NumberText.TryParse(code, out double number, out _) ? number : null;
        return [.. columns.Select((column, index) => Without(missing, WithUnit(column, index)))];

        bool IsOfUnits(int index) =>
            index >= 0 && index < columns.Length && HoldsUnits(columns[index].Name[prefix.Length..]);

        ColumnCells WithUnit(ColumnCells column, int index)
        {
            // A column of units belongs to the numbers on its left, if there are any.
            int beside =
                IsOfUnits(index + 1) ? index + 1
                : IsOfUnits(index - 1) && (index < 2 || !columns[index - 2].HoldsNumber()) ? index - 1
                : -1;
            EnergyUnit[] units = beside < 0 || column.Unit is not null ? [] : UnitsIn(columns[beside]);
            return units is [var one, var other, ..]
                ? column with
                {
                    Warning =
                        $"The column {Wording.Quoted(column.Name)} has rows in both {one.Name} and {other.Name}, "
                        + "and is read as written.",
                }
                : column with
                {
                    Unit = column.Unit ?? units.FirstOrDefault() ?? ofFile,
                };
        }
    }

    private static EnergyUnit[] UnitsIn(ColumnCells column) =>
        [
            .. (column.Texts?.Values ?? [])
                .Distinct()
                .Select(text => EnergyUnit.In($"[{text.TrimEnd('.')}]"))
                .OfType<EnergyUnit>()
                .DistinctBy(unit => (unit.IsEnergy, unit.Size)),
        ];

    private static ColumnCells Without(double? code, ColumnCells column)
    {
        if (code is null || !column.Values.Span.Contains(code.Value))
        {
            return column;
        }

        double[] values = column.Values.ToArray();
        values.AsSpan().Replace(code.Value, ColumnCells.Missing);
        return column with { Values = values, IsComplete = false };
    }

    [GeneratedRegex(@"\bmissing\b[^:=]*[:=]\s*(-999+)\b", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex MissingCode();
}
