namespace MicrogridEngine;

/// <summary>A cell of a device table's present row, or one word of it, for a field to read.</summary>
internal sealed class TableCell(TableReader table, TableConventions conventions)
{
    private string? word;

    public int Column { get; set; }

    /// <summary>The last time that was read from the row.</summary>
    public Timestamp? LastTime { get; set; }

    public ReadOnlySpan<char> Text => word ?? table[Column];

    public bool IsMissing => NumberText.IsMissing(Text);

    public double ToNumber() => conventions.ToNumber(Text, Column);

    public Timestamp ToTime() => (LastTime = conventions.ToTime(Text, Column, LastTime)).Value;

    public IEnumerable<TableCell> Words() =>
        Text.ToString().Split([' ', '\t', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries).Select(part => new TableCell(table, conventions) { Column = Column, word = part });

    public FieldException Expected(string what) => new($"expected {what}, but found {Wording.Quoted(Text)}");
}
