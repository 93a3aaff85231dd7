using MicrogridEngine.Common;
using MicrogridEngine.Kinds;
using MicrogridEngine.Sites;

namespace MicrogridEngine.Operation;

/// <summary>The columns of a run's totals.csv, from which its report is made.</summary>
internal sealed class TotalsTable(MicrogridCase site)
{
    public const string FileName = "totals.csv";
    public const int Format = 1;

    private readonly List<SiteTotal> totals = SiteTotals.Of(site);

    public static string CostPrefix => $"cost{SiteTotals.PartMark}";

    public string[] Headings =>
        [
            "time",
            "format",
            "step",
            "step_minutes",
            "emergency",
            "solve_seconds",
            "gap",
            .. Registry.Costs.Select(cost => CostPrefix + cost),
            .. totals.Select(total => total.Name),
        ];

    public string[] Row(SimulatedStep step, MicrogridCase window, SolveResult? planning)
    {
        CheckedRun run = new(window, step.Dispatch, step.Report);
        double?[] numbers =
        [
            Format,
            step.Index,
            site.StepMinutes,
            step.Emergency ? 1 : 0,
            planning is null ? null : Math.Round(planning.Seconds, 6),
            planning?.Gap,
            .. Registry.Costs.Select(cost => step.Report.Costs[cost]),
            .. totals.Select(total => total.In(run)[0]),
        ];
        return
        [
            step.Time?.ToString() ?? "",
            .. numbers.Select(number => number is { } value && double.IsFinite(value) ? Wording.Number(value) : ""),
        ];
    }
}
