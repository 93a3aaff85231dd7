using MicrogridEngine.Fields;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Files;

/// <summary>A cell of a device table's present row, or one word of it, for a field to read.</summary>
internal sealed class DeviceTableCell(TableReader table, TableConventions conventions) : TableCell
{
    private string? word;

    public int Column { get; set; }

    /// <summary>The field that the cell is read for, whose name ends in its unit.</summary>
    public string Field { get; set; } = "";

    /// <summary>
    /// What its numbers are multiplied by, to go from the unit that the table states to the field's own.
    /// </summary>
    public double Scale { get; set; } = 1;

    /// <summary>The last time that was read from the row.</summary>
    public Timestamp? LastTime { get; set; }

    public override ReadOnlySpan<char> Text => word ?? table[Column];

    public override bool IsMissing => NumberText.IsMissing(Text);

    /// <summary>A number that is followed by its field's own unit is in that unit, whatever the heading says.</summary>
    public override double ToNumber() =>
        conventions.ToNumber(WithoutUnit(Text), Column) * (WithoutUnit(Text).Length < Text.Length ? 1 : Scale);

    public override Timestamp ToTime() => (LastTime = conventions.ToTime(Text, Column, LastTime)).Value;

    public override IEnumerable<TableCell> Words(params string[] separators) =>
        Text.ToString()
            .Split([.. separators, " ", "\t", "\r", "\n"], StringSplitOptions.RemoveEmptyEntries)
            .Select(part => new DeviceTableCell(table, conventions)
            {
                Column = Column,
                Field = Field,
                Scale = Scale,
                word = part,
            });

    /// <summary>
    /// A number may be followed by its field's own unit. Any other would change its meaning, and so stays.
    /// </summary>
    private ReadOnlySpan<char> WithoutUnit(ReadOnlySpan<char> text)
    {
        ReadOnlySpan<char> unit = Field.AsSpan(Field.LastIndexOf('_') + 1);
        bool hasUnit =
            unit is "kw" or "kwh" or "kvar" or "kva"
            && !Field.Contains("_per_", StringComparison.Ordinal)
            && text.EndsWith(unit, StringComparison.OrdinalIgnoreCase);
        return hasUnit ? text[..^unit.Length].TrimEnd() : text;
    }
}
