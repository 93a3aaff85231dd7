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

    private static (int Values, int Separators) Score(ReadOnlySpan<char> text, char separator)
    {
        (int values, int separators, int start, bool quoted) = (0, 0, 0, false);
        for (int index = 0; index <= text.Length; index++)
        {
            char mark = index < text.Length ? text[index] : '\n';
            quoted = mark == '"' ? !quoted : quoted && mark is not ('\r' or '\n');
            if (!quoted && (mark == separator || mark is '\r' or '\n'))
            {
                ReadOnlySpan<char> cell = text[start..index].Trim(" \"");
                values += NumberText.IsNumber(cell) || TimeText.TryParse(cell, out _) ? 1 : 0;
                separators += mark == separator ? 1 : 0;
                start = index + 1;
            }
        }

        return (values, separators);
    }
}
