using MicrogridEngine.Common;

namespace MicrogridEngine.Studies;

/// <summary>Writes Markdown in which a user's names stay text.</summary>
internal static class MarkdownTable
{
    /// <summary>Columns from <paramref name="textColumns"/> on are numbers.</summary>
    public static IEnumerable<string> Lines(string[] headings, IEnumerable<string[]> rows, int textColumns) =>
        [
            Line(headings.Select(Inert)),
            $"|{string.Concat(headings.Select((_, column) => column < textColumns ? "---|" : "---:|"))}",
            .. rows.Select(cells => Line(cells.Select(Inert))),
        ];

    public static string Inert(string text) =>
        string.Concat(
            Wording
                .Inert(text)
                .Select(letter =>
                    letter is '\\' or '|' or '<' or '>' or '[' or ']' or '*' or '`' or '&' ? $"\\{letter}" : $"{letter}"
                )
        );

    private static string Line(IEnumerable<string> cells) => $"| {string.Join(" | ", cells)} |";
}
