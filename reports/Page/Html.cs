using System.Net;

namespace MicrogridEngine.Reports;

/// <summary>
/// The pieces that pages are made of. Each takes HTML, so a user's text must pass through Text first.
/// </summary>
internal static class Html
{
    private const int LongestText = 2000,
        MostTilesInRow = 5;

    /// <summary>Whatever came from a user's files passes through here.</summary>
    public static string Text(string text) => WebUtility.HtmlEncode(Wording.Excerpt(text, LongestText));

    /// <summary>A sentence of a page as it reads.</summary>
    public static string Plain(string html) =>
        WebUtility.HtmlDecode(html.Replace("<b>", "").Replace("</b>", "").Replace("&nbsp;", " "));

    public static string Each<T>(IEnumerable<T> items, Func<T, string> html) => string.Join('\n', items.Select(html));

    public static string Section(string heading, params string[] parts) =>
        $"<section>\n<h2>{heading}</h2>\n{string.Join('\n', parts)}\n</section>";

    /// <summary>Parts that stand side by side where there is room.</summary>
    public static string Beside(params IEnumerable<string> parts) =>
        $"<div class=\"beside\">{Each(parts.Where(part => part.Length > 0), part => $"<div>{part}</div>")}</div>";

    public static string Paragraph(string html) => $"<p>{html}</p>";

    /// <summary>Small print, which says how a figure was found.</summary>
    public static string Note(string html) => $"<p class=\"note\">{html}</p>";

    /// <summary>Tiles in rows of about equal length.</summary>
    public static string Tiles(Tile[] tiles)
    {
        int rows = Math.Max(1, (tiles.Length + MostTilesInRow - 1) / MostTilesInRow);
        return $"<dl class=\"figures\" style=\"--across: {(tiles.Length + rows - 1) / rows}\">{Each(tiles, One)}</dl>";

        static string One(Tile tile) =>
            $"<div{(tile.IsAlarming ? " class=\"alarm\"" : "")}><dt>{tile.Label}</dt>"
            + $"<dd>{tile.Number} <small>{tile.Unit}</small></dd></div>";
    }

    public static string Listed(string[] items) =>
        items.Length < 2 ? string.Concat(items) : $"{string.Join(", ", items[..^1])} and {items[^1]}";

    /// <summary>A table whose first column names its rows, and whose others hold numbers.</summary>
    public static string Table(string[] headings, IEnumerable<string[]> rows, string[]? total = null) =>
        $"<div class=\"wide\"><table class=\"numbers\"><thead>{Row("th", headings)}</thead>"
        + $"<tbody>{Each(rows, row => Row("td", row))}</tbody>"
        + $"{(total is null ? "" : $"<tbody class=\"total\">{Row("td", total)}</tbody>")}</table></div>";

    public static string Row(string tag, IEnumerable<string> cells) =>
        $"<tr>{Each(cells, cell => $"<{tag}>{cell}</{tag}>")}</tr>";
}

/// <summary>A figure that is shown large.</summary>
internal sealed record Tile(string Label, string Number, string Unit = "", bool IsAlarming = false);
