using System.Net;
using System.Text;

namespace MicrogridEngine.Reports;

/// <summary>Writes the page. Its figures and tables are plain HTML, and report.js draws its charts.</summary>
internal static class HtmlPage
{
    private const int LongestText = 2000,
        MostCosts = 50;

    public static void Write(Stream stream, string title, Outcome outcome)
    {
        Chart[] charts = Charts.Of(outcome);
        Put(
            $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:">
            <title>{Text(title)}</title>
            <style>
            """
        );
        PutResource("report.css");
        Put($"</style>\n</head>\n<body>\n{Body(title, outcome, charts)}\n");
        if (charts.Length > 0)
        {
            Put("<script type=\"application/json\" id=\"data\">");
            stream.Write(ChartData.Pack(charts, outcome.Timeline));
            Put("</script>\n<script>");
            PutResource("plotly.js");
            Put("</script>\n<script type=\"module\">");
            PutResource("report.js");
            Put("</script>\n");
        }

        Put("</body>\n</html>\n");

        void Put(string html) => stream.Write(Encoding.UTF8.GetBytes(html));

        void PutResource(string name)
        {
            using Stream resource = typeof(HtmlPage).Assembly.GetManifestResourceStream(name)!;
            resource.CopyTo(stream);
        }
    }

    private static string Body(string title, Outcome outcome, Chart[] charts) =>
        $"""
            <header>
            <h1>{Text(title)}</h1>
            <p>{Text(outcome.Kind)}.{(outcome.Timeline.Steps > 0 ? $" {Text(outcome.Timeline.Describe())}." : "")}</p>
            </header>
            <dl class="figures">
            {Each(Headlines.Of(outcome), figure =>
                $"<div{(figure.IsAlarming ? " class=\"alarm\"" : "")}><dt>{figure.Label}</dt><dd>{figure.Number} <small>{figure.Unit}</small></dd></div>"
            )}
            </dl>
            {CostLine(outcome.Costs)}
            {Each(outcome.Warnings, warning => $"<p class=\"warning\">{Text(warning)}</p>")}
            {(
                charts.Length > 0
                    ? "<p id=\"view\">The charts need JavaScript.</p><button id=\"all\" hidden>Show all</button>"
                    : ""
            )}
            {Each(charts, chart =>
                $"<section><h2>{chart.Title} <small>{chart.Unit}</small></h2><div class=\"chart\"></div></section>"
            )}
            {Each(outcome.Tables, Table)}
            """;

    private static string CostLine(IReadOnlyDictionary<string, double> costs) =>
        costs
            .Where(cost => Headlines.Number(cost.Value) != "0")
            .OrderByDescending(cost => cost.Value)
            .Take(MostCosts)
            .ToArray()
            is { Length: > 0 } paid
            ? "<p class=\"costs\">Costs "
                + $"{Each(paid, cost => $"<span>{Text(Headlines.Label(cost.Key))} <b>{Headlines.Number(cost.Value)}</b></span>")}</p>"
            : "";

    private static string Table(TextTable table) =>
        $"""
            <section><h2>{Text(table.Title)} <small>{(
                table.Count > table.Rows.Length ? $"the first {table.Rows.Length} of {table.Count}" : ""
            )}</small></h2>
            <table>
            <tr>{Each(table.Headings, heading => $"<th>{Text(heading)}</th>")}</tr>
            {Each(table.Rows, row => $"<tr>{Each(row, cell => $"<td>{Text(cell)}</td>")}</tr>")}
            </table></section>
            """;

    private static string Each<T>(IEnumerable<T> items, Func<T, string> html) => string.Join('\n', items.Select(html));

    /// <summary>Whatever came from a user's files passes through here.</summary>
    private static string Text(string text) => WebUtility.HtmlEncode(Wording.Excerpt(text, LongestText));
}
