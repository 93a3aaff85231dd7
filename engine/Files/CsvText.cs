namespace MicrogridEngine;

/// <summary>Writes a user's names into CSV files.</summary>
internal static class CsvText
{
    /// <summary>A spreadsheet runs a cell that opens like a formula, unless an apostrophe comes first. One that is there already is doubled, to keep names distinct.</summary>
    public static string Inert(string text)
    {
        string inert = text.TrimStart() is ['=' or '+' or '-' or '@' or '\'', ..] ? $"'{text}" : text;
        return inert.Any(c => c is ',' or ';' or '"' || char.IsControl(c)) ? $"\"{inert.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : inert;
    }
}
