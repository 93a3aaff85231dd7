using System.Text.RegularExpressions;

namespace MicrogridEngine.Tables;

/// <summary>Compares headings as people do, and knows the words that exports use in them.</summary>
internal static partial class ColumnName
{
    private const string TimeWords =
        " time date datetime timestamp datum zeit zeitstempel tijd data "
        + "fecha heure horodate start period interval epoch unix utc ts day ";
    private const string EndWords = " end ending ended he bis ende fin fine eind ";
    private const string TotalWords = " total totals totale totaal subtotal sum summe gesamt average mean ";
    private const string Units = " w kw mw wh kwh mwh var kvar kva v kv a hz c °c % pu m m/s kg w/m2 w/m² min h s - ";

    /// <summary>
    /// What is left of a name without its letter case, spaces and underscores. Names with the same key match.
    /// </summary>
    public static string Key(string name) =>
        string.Concat(name.Where(letter => !char.IsWhiteSpace(letter) && letter != '_').Select(char.ToUpperInvariant));

    public static bool MeansTime(string name) => HasWord(name, TimeWords);

    public static bool MeansEnd(string name) => HasWord(name, EndWords) && !MeansStart(name);

    public static bool MeansStart(string name) => HasWord(name, " start starting begin beginning from von ");

    public static bool MeansTotal(string text) =>
        Words(text) is [var first, ..] && IsAmong(first, TotalWords) && !text.AsSpan().ContainsAnyInRange('0', '9');

    public static bool IsUnit(string text) => text is ['[', .., ']'] or ['(', .., ')'] || IsAmong(text, Units);

    /// <summary>Whether a heading has one of some words, which are given with a space on either side of each.</summary>
    public static bool HasWord(string name, string words) => Words(name).Any(word => IsAmong(word, words));

    /// <summary>Whether a heading is one of some words, leaving aside any remark in brackets.</summary>
    public static bool Is(string name, string words) => IsAmong(Key(name.Split('(', '[')[0]), words);

    private static bool IsAmong(string word, string words) =>
        words.Contains($" {word} ", StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// The runs of letters in a name. A capital after a small letter begins a new one, as in intervalEnd.
    /// </summary>
    private static string[] Words(string name) => Array.FindAll(WordBreak().Split(name), word => word.Length > 0);

    [GeneratedRegex(@"\P{L}+|(?<=\p{Ll})(?=\p{Lu})")]
    private static partial Regex WordBreak();
}
