using System.Globalization;
using System.Text;
using F23.StringSimilarity;

namespace MicrogridEngine.Common;

/// <summary>The pieces from which messages are made.</summary>
internal static class Wording
{
    private const int LongestExcerpt = 80;

    public static string Number(double value, int digits = 10) =>
        (value + 0.0).ToString($"G{digits}", CultureInfo.InvariantCulture);

    public static string Count(long count, string noun) => count == 1 ? $"1 {noun}" : $"{count} {noun}s";

    /// <summary>An offset as it follows the letters UTC.</summary>
    public static string Offset(TimeSpan offset) =>
        offset == TimeSpan.Zero
            ? ""
            : (offset < TimeSpan.Zero ? "-" : "+") + offset.ToString(@"hh\:mm", CultureInfo.InvariantCulture);

    /// <summary>
    /// The text with nothing in it that a terminal would obey, that XML forbids, or that would reorder or break the
    /// line.
    /// </summary>
    public static string Inert(ReadOnlySpan<char> text)
    {
        StringBuilder inert = new(text.Length);
        foreach (Rune letter in text.EnumerateRunes())
        {
            inert.Append(
                Rune.IsControl(letter)
                || letter.Value is (>= 0x2028 and <= 0x202E) or (>= 0x2066 and <= 0x2069) or 0xFFFE or 0xFFFF
                    ? new Rune('?')
                    : letter
            );
        }

        return inert.ToString();
    }

    /// <summary>Text from a file, made short and safe to print on one line.</summary>
    public static string Excerpt(ReadOnlySpan<char> text, int longest = LongestExcerpt) =>
        text.Length > longest ? Inert(text[..longest]) + "..." : Inert(text);

    public static string Quoted(ReadOnlySpan<char> text) => $"'{Excerpt(text)}'";

    /// <summary>The first few names, and how many more there are.</summary>
    public static string List(IReadOnlyCollection<string> names, int most = 12) =>
        string.Join(", ", names.Take(most).Select(name => Quoted(name)))
        + (names.Count > most ? $" and {names.Count - most} more" : "");

    /// <summary>
    /// The known name that was most likely meant: the fewest edits away, with a missing unit counted as one edit.
    /// </summary>
    public static string? Nearest(string typed, IEnumerable<string> known)
    {
        string wanted = Excerpt(typed).Trim().ToLowerInvariant();
        return known.MinBy(name =>
        {
            string candidate = Excerpt(name).ToLowerInvariant();
            int edits = (int)new Levenshtein().Distance(wanted, candidate);
            return wanted.Length > 0 && candidate.StartsWith(wanted + "_", StringComparison.Ordinal)
                ? (1, edits)
                : (edits, 0);
        });
    }
}
