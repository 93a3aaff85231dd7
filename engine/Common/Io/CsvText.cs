namespace MicrogridEngine.Common;

/// <summary>Keeps a user's names as text in a CSV file that a spreadsheet opens.</summary>
internal static class CsvText
{
    /// <summary>
    /// A spreadsheet runs a cell that opens like a formula, unless an apostrophe comes first. One that is there already
    /// is doubled, to keep names distinct.
    /// </summary>
    public static string Defused(string text) =>
        text.TrimStart() is ['=' or '+' or '-' or '@' or '\'', ..] ? $"'{text}" : text;

    /// <summary>
    /// The text as a cell, defused and quoted where needed. Many spreadsheets also split at semicolons and tabs, where
    /// a formula could begin. Sep's writer would leave those unquoted.
    /// </summary>
    public static string Inert(string text) =>
        text.Any(mark => mark is ',' or ';' or '"' || char.IsControl(mark))
            ? $"\"{Defused(text).Replace("\"", "\"\"", StringComparison.Ordinal)}\""
            : Defused(text);
}
