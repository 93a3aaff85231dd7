using nietras.SeparatedValues;

namespace MicrogridEngine;

/// <summary>Finds what separates the cells of a text file.</summary>
internal static class Separator
{
    /// <summary>In a tie the earlier wins, since it is less likely to be part of a cell.</summary>
    private const string Candidates = "\t;|,";

    /// <summary>
    /// The separator that cuts the most whole numbers and times out of the text. Counting the marks themselves would be
    /// misled by decimal commas, titles and notes.
    /// </summary>
    public static char Detect(string text)
    {
        if (text.AsSpan().TrimStart('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var declared, ..] && Candidates.Contains(declared, StringComparison.Ordinal))
        {
            return declared;
        }

        string present = "";
        foreach (char candidate in Candidates)
        {
            present += text.Contains(candidate, StringComparison.Ordinal) ? candidate : "";
        }

        if (present.Length == 1)
        {
            return present[0];
        }

        return present.Length == 0 ? ' ' : present.MaxBy(candidate => Score(text, candidate));
    }

    public static string Name(char separator) => separator switch
    {
        '\t' => "tabs",
        ';' => "semicolons",
        '|' => "bars",
        ',' => "commas",
        _ => "spaces",
    };

    /// <summary>How every text table is split. Its header is found later, and its rows may differ in width.</summary>
    public static SepReaderOptions Splitting(char separator) =>
        Sep.New(separator).Reader() with { HasHeader = false, Unescape = true, DisableColCountCheck = true };

    private static (int Values, int Separators) Score(string text, char separator)
    {
        (int values, int separators) = (0, 0);
        using SepReader reader = Splitting(separator).FromText(text);
        foreach (SepReader.Row row in reader)
        {
            separators += row.ColCount - 1;
            for (int column = 0; column < row.ColCount; column++)
            {
                ReadOnlySpan<char> cell = row[column].Span.Trim(" \"");
                values += NumberText.IsNumber(cell) || TimeText.TryParse(cell, out _) ? 1 : 0;
            }
        }

        return (values, separators);
    }
}
