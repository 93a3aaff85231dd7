using System.Globalization;
using MicrogridEngine.Common;

namespace MicrogridEngine.Studies;

/// <summary>A comparison of methods, laid out for reading.</summary>
internal static class MethodComparisonTables
{
    /// <summary>For each site, a table of its roots, and one of its closed loops if it has any.</summary>
    public static IEnumerable<(string Title, string[] Headings, string[][] Rows)> Of(
        MethodComparison comparison,
        bool besidePaper
    )
    {
        string ratio = $"÷ {comparison.Reference}";
        foreach (IGrouping<string, ComparisonRow> site in comparison.Summary.Rows.GroupBy(row => row.Site))
        {
            if (site.First().Figures["horizons"] is > 0 and { } horizons)
            {
                yield return (
                    $"{site.Key}: the root, over {Wording.Count((long)horizons, "horizon")}",
                    [
                        "method",
                        "iterations",
                        ratio,
                        "pricing rounds",
                        "seconds",
                        ratio,
                        "timed out",
                        .. besidePaper ? ["paper's iterations", ratio, "paper's seconds"] : (string[])[],
                    ],
                    [.. site.Select(row => (string[])[.. RootCells(row), .. besidePaper ? PaperCells(row) : []])]
                );
            }

            if (site.First().Figures["steps"] is > 0 and { } steps)
            {
                yield return (
                    $"{site.Key}: closed loop, over {Wording.Count((long)steps, "step")}",
                    [
                        "method",
                        "generation cost",
                        "optimality loss %",
                        "total cost",
                        "loss %",
                        "stored change kWh",
                        "worst gap %",
                        "deadline misses",
                        "emergencies",
                    ],
                    [.. site.Select(LoopCells)]
                );
            }
        }
    }

    public static IEnumerable<string> Notes(MethodComparison comparison, bool besidePaper)
    {
        yield return "An iteration is one master solve, from a cold start to a root gap of 1e-6. ± gives a "
            + "95% confidence interval; a ratio is of means over the same horizons.";
        if (
            comparison.Summary.Rows.Any(row =>
                row.Name != comparison.Reference && row.Figures["horizons"] > row.Figures["timed_out"]
            ) && comparison.Summary.Rows.All(row => row.Figures["bounds_differing"] == 0)
        )
        {
            yield return $"Every root bound that was reached in time agrees with that of {comparison.Reference}.";
        }

        if (besidePaper)
        {
            yield return "The paper's figures are from its Tables I and II, and for gnn-mw, gnn-dfi and gnn-pran "
                + "from Table III. Its sites and machine differ: compare the ratios.";
        }
    }

    public static IEnumerable<string> Markdown(MethodComparison comparison, bool besidePaper) =>
        [
            .. Of(comparison, besidePaper)
                .SelectMany(table =>
                    (string[])
                        [
                            $"### {MarkdownTable.Inert(table.Title)}",
                            "",
                            .. MarkdownTable.Lines(table.Headings, table.Rows, textColumns: 1),
                            "",
                        ]
                ),
            .. Notes(comparison, besidePaper)
                .Concat(comparison.Warnings)
                .Select(note => $"- {MarkdownTable.Inert(note)}"),
        ];

    private static string[] RootCells(ComparisonRow row)
    {
        return
        [
            row.Name,
            WithMargin("iterations", 1),
            WithMargin("iterations_ratio", 2),
            Fixed(row.Figures["pricing_rounds"], 1),
            WithMargin(
                "seconds",
                row.Figures["seconds"] switch
                {
                    >= 1 => 2,
                    >= 0.1 => 3,
                    _ => 4,
                }
            ),
            WithMargin("seconds_ratio", 2),
            Fixed(row.Figures["timed_out"], 0),
        ];

        string WithMargin(string heading, int decimals) =>
            Fixed(row.Figures[heading], decimals)
            + (row.Figures[$"{heading}_margin"] is > 0 and var margin ? $" ± {Fixed(margin, decimals)}" : "");
    }

    private static string[] PaperCells(ComparisonRow row) =>
        PaperFigures.Of(row.Site, row.Name) is var (iterations, seconds, ratio)
            ? [Fixed(iterations, 0), Fixed(ratio, 2), Fixed(seconds, 0)]
            : ["", "", ""];

    private static string[] LoopCells(ComparisonRow row) =>
        [
            row.Name,
            Fixed(row.Figures["generation_cost"], 2),
            Fixed(row.Figures["optimality_loss_percent"], 2),
            Fixed(row.Figures["total_cost"], 2),
            Fixed(row.Figures["total_loss_percent"], 2),
            Fixed(row.Figures["stored_change_kwh"], 1),
            Fixed(100 * row.Figures["worst_gap"], 2),
            Fixed(row.Figures["deadline_misses"], 0),
            Fixed(row.Figures["emergencies"], 0),
        ];

    private static string Fixed(double? figure, int decimals) =>
        figure is { } value
            ? (Math.Round(value, decimals) + 0.0).ToString($"F{decimals}", CultureInfo.InvariantCulture)
            : "";
}
