using MicrogridEngine.Common;

namespace MicrogridEngine.Fields;

/// <summary>A cell of a table, or one word of it, as a field reads it.</summary>
internal abstract class TableCell
{
    public abstract ReadOnlySpan<char> Text { get; }

    /// <summary>Whether it holds a mark for no value, such as N/A.</summary>
    public abstract bool IsMissing { get; }

    public abstract double ToNumber();

    public abstract Timestamp ToTime();

    /// <summary>
    /// The cell's words, each as a cell of its own. This is how a table gives a list. The separators part words as
    /// spaces do.
    /// </summary>
    public abstract IEnumerable<TableCell> Words(params string[] separators);

    public FieldException Expected(string what) => new($"expected {what}, but found {Wording.Quoted(Text)}");
}
