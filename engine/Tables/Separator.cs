using nietras.SeparatedValues;

namespace MicrogridEngine.Tables;

/// <summary>Finds what separates the cells of a text file.</summary>
internal static class Separator
{
    /// <summary>In a tie the earlier wins, since it is less likely to be part of a cell.</summary>
    private const string Candidates = "\t;|,";

    private const int RowsThatShowACount = 12;

    /// <summary>
    /// The separator that cuts the most whole numbers and times out of the text. Counting the marks themselves would be
    /// misled by decimal commas, titles and notes.
    /// </summary>
    public static char Detect(string text)
    {
        if (
            text.AsSpan().TrimStart('"') is ['s' or 'S', 'e' or 'E', 'p' or 'P', '=', var declared, ..]
            && Candidates.Contains(declared, StringComparison.Ordinal)
        )
        {
            return declared;
        }

        return Candidates.Where(text.Contains).ToArray() switch
        {
            [] => ' ',
            [','] when IsOneColumnWithDecimalCommas(text) => ' ',
            [var only] => only,
            var several => several.MaxBy(candidate => Score(text, candidate)),
        };
    }

    public static string Name(char separator) =>
        separator switch
        {
            '\t' => "tabs",
            ';' => "semicolons",
            '|' => "bars",
            ',' => "commas",
            _ => "spaces",
        };

    /// <summary>
    /// Whether every row is one pair of quotes round several cells. Excel saves a file so when its text was pasted
    /// into a single column. The last line is left out, since the text may be only the beginning of a file.
    /// </summary>
    public static bool AreRowsQuotedWhole(string text) =>
        Lines(text).SkipLast(1).ToArray() is { Length: > 0 } lines
        && lines.All(line => line is ['"', .. var row, '"'] && !row.Contains('"'))
        && lines.All(line => line.AsSpan().ContainsAny(Candidates) && !NumberText.IsNumber(line.Trim('"')));

    /// <summary>How every text table is split. Its header is found later, and its rows may differ in width.</summary>
    public static SepReaderOptions Splitting(char separator, bool heedsQuotes = true) =>
        Sep.New(separator).Reader() with
        {
            HasHeader = false,
            DisableColCountCheck = true,
            Unescape = heedsQuotes,
            DisableQuotesParsing = !heedsQuotes,
        };

    private static string[] Lines(string text) =>
        text.Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    /// <summary>
    /// Whether each line with a comma is one number, such as 12,5. Where the part before the comma keeps rising, it
    /// is more likely a column of its own that counts the rows or the time.
    /// </summary>
    private static bool IsOneColumnWithDecimalCommas(string text)
    {
        string[] lines = Array.FindAll(Lines(text), line => line.Contains(','));
        double[] wholeParts =
        [
            .. lines
                .Take(RowsThatShowACount)
                .Select(line => NumberText.TryParse(line, out double value, out _) ? Math.Floor(value) : 0),
        ];
        return lines.All(line => line.AsSpan().Count(',') == 1 && NumberText.IsNumber(line))
            && wholeParts.Zip(wholeParts.Skip(1)).Any(pair => pair.Second <= pair.First);
    }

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
