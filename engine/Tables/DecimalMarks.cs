using MicrogridEngine.Common;

namespace MicrogridEngine.Tables;

/// <summary>
/// Settles numbers such as 1.234 and 1,234 from the other numbers of their column, or else of their file.
/// </summary>
/// <param name="setting">The decimal mark that the user gave, if any.</param>
/// <param name="impliesPoint">Whether the file's format speaks for a decimal point.</param>
internal sealed class DecimalMarks(string? setting, bool impliesPoint)
{
    private readonly Marks given =
        setting is null ? Marks.None
        : setting == "." ? Marks.Point
        : Marks.Comma;

    /// <summary>The marks that some number in the file has shown to be decimal.</summary>
    public Marks InFile { get; private set; }

    public static string Ambiguity(string text) =>
        $"{Wording.Quoted(text)} may have a decimal mark or a thousands mark, "
        + "and no other number shows which; set decimal to \".\" or \",\"";

    /// <summary>
    /// Adds a number's evidence to its column's. It is false for a number that the user's setting rules out.
    /// </summary>
    public bool Observe(Marks number, ref Marks inColumn)
    {
        if (number is not (Marks.Point or Marks.Comma))
        {
            return true;
        }

        if (given != Marks.None && given != number)
        {
            return false;
        }

        inColumn |= number;
        InFile |= number;
        return true;
    }

    /// <summary>Whether the mark of an ambiguous number is a decimal one, or null if nothing tells.</summary>
    public bool? IsDecimal(Marks number, Marks inColumn)
    {
        Marks mark = number & ~Marks.Ambiguous;
        return given != Marks.None ? given == mark
            : inColumn != Marks.None ? (inColumn & mark) != 0
            : impliesPoint && mark == Marks.Point ? true
            : InFile is Marks.Point or Marks.Comma ? InFile == mark
            : null;
    }
}
