using System.Text;

namespace MicrogridEngine;

/// <summary>Compares headings as people do, and knows the words that exports use in them.</summary>
internal static class ColumnName
{
    private const string TimeWords = " time date datetime timestamp datum zeit zeitstempel tijd data fecha heure horodate start period interval epoch unix utc ts day ";
    private const string EndWords = " end ending ended he bis ende fin fine eind ";
    private const string TotalWords = " total totals totale totaal subtotal sum summe gesamt average mean ";
    private const string Units = " w kw mw wh kwh mwh var kvar kva v kv a hz c °c % pu m m/s kg w/m2 w/m² min h s - ";

    /// <summary>What is left of a name without its letter case, spaces and underscores. Names with the same key match.</summary>
    public static string Key(string name)
    {
        StringBuilder key = new(name.Length);
        foreach (char letter in name)
        {
            if (!char.IsWhiteSpace(letter) && letter != '_')
            {
                key.Append(char.ToUpperInvariant(letter));
            }
        }

        return key.ToString();
    }

    public static bool MeansTime(string name) => HasWord(name, TimeWords);

    public static bool MeansEnd(string name) => HasWord(name, EndWords) && !MeansStart(name);

    public static bool MeansStart(string name) => HasWord(name, " start starting begin beginning from von ");

    public static bool MeansTotal(string text) => Words(text) is [var first, ..] && IsAmong(first, TotalWords) && !text.AsSpan().ContainsAnyInRange('0', '9');

    public static bool IsUnit(string text) => text is ['[', .., ']'] or ['(', .., ')'] || IsAmong(text, Units);

    /// <summary>Whether a heading has one of some words, which are given with a space on either side of each.</summary>
    public static bool HasWord(string name, string words) => Words(name).Exists(word => IsAmong(word, words));

    /// <summary>Whether a heading is one of some words, leaving aside any remark in brackets.</summary>
    public static bool Is(string name, string words) => IsAmong(Key(name.Split('(', '[')[0]), words);

    private static bool IsAmong(string word, string words) => words.Contains($" {word} ", StringComparison.OrdinalIgnoreCase);

    /// <summary>The runs of letters, with intervalEnd as two.</summary>
    private static List<string> Words(string name)
    {
        List<string> words = [];
        for (int start = 0, end = 0; start < name.Length; start = end = Math.Max(end, start + 1))
        {
            while (end < name.Length && char.IsLetter(name[end]) && !(end > start && char.IsUpper(name[end]) && char.IsLower(name[end - 1])))
            {
                end++;
            }

            if (end > start)
            {
                words.Add(name[start..end]);
            }
        }

        return words;
    }
}
