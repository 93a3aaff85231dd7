using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Studies;

namespace MicrogridEngine;

/// <summary>Methods side by side: their runs, and the means over the horizons that every method finished.</summary>
public sealed class MethodComparison
{
    /// <summary>
    /// Summarises runs, wherever they were made. Sites and methods keep the order in which they first appear.
    /// </summary>
    public MethodComparison(IEnumerable<RootRun> roots, IEnumerable<LoopRun>? loops = null)
        : this(roots, loops ?? [], []) { }

    internal MethodComparison(IEnumerable<RootRun> roots, IEnumerable<LoopRun> loops, string[] warnings)
    {
        (Roots, Loops) = ([.. roots], [.. loops]);
        string[] methods = [.. Roots.Select(run => run.Method).Concat(Loops.Select(run => run.Method)).Distinct()];
        Reference = methods.Contains(PaperFigures.Reference) ? PaperFigures.Reference : methods.FirstOrDefault("");
        Sites = SiteRuns.Of(Roots, Loops, methods, Reference);
        Summary = new(
            "method",
            namesSites: true,
            Sites.SelectMany(site => methods.Select((name, method) => (site.Name, name, site.Figures(method))))
        );
        Warnings = [.. warnings, .. Sites.SelectMany(site => site.Warnings())];
    }

    /// <summary>A run for each horizon and method.</summary>
    public ImmutableArray<RootRun> Roots { get; }

    /// <summary>A run for each closed loop and method.</summary>
    public ImmutableArray<LoopRun> Loops { get; }

    /// <summary>The method against which ratios, losses and bounds are taken: <c>trad</c>, or else the first.</summary>
    public string Reference { get; }

    /// <summary>A row for each site and method. A margin is half the width of a 95% confidence interval.</summary>
    public ComparisonTable Summary { get; }

    /// <summary>What qualifies the figures: time-outs, infeasible horizons, and root bounds that disagree.</summary>
    public ImmutableArray<string> Warnings { get; }

    internal SiteRuns[] Sites { get; }

    /// <summary>The tables for reading, with the warnings.</summary>
    public string ToMarkdown() => string.Join('\n', MethodComparisonTables.Markdown(this, besidePaper: false)) + "\n";

    /// <summary>
    /// Writes <c>horizons.csv</c>, <c>loops.csv</c>, and the summary as <c>methods.csv</c>, <c>.json</c> and
    /// <c>.md</c>.
    /// </summary>
    /// <exception cref="InputException">A file cannot be written.</exception>
    public void Save(string folder)
    {
        InputFile.RequireUsableName(folder);
        ComparisonTable.SaveCsv(
            Path.Combine(folder, "horizons.csv"),
            ["case", "start", "method", "iterations", "pricing_rounds", "seconds", "bound", "timed_out", "infeasible"],
            Roots.Select(run =>
                Cells(
                    run.Case,
                    run.Start,
                    run.Method,
                    run.Iterations,
                    run.PricingRounds,
                    run.Seconds,
                    run.Bound,
                    run.TimedOut ? 1 : 0,
                    run.Infeasible ? 1 : 0
                )
            )
        );
        ComparisonTable.SaveCsv(
            Path.Combine(folder, "loops.csv"),
            [
                "case",
                "start",
                "method",
                "steps",
                "generation_cost",
                "total_cost",
                "stored_change_kwh",
                "seconds",
                "worst_gap",
                "deadline_misses",
                "emergencies",
            ],
            Loops.Select(run =>
                Cells(
                    run.Case,
                    run.Start,
                    run.Method,
                    run.Steps,
                    run.GenerationCost,
                    run.TotalCost,
                    run.StoredChangeKwh,
                    run.Seconds,
                    run.WorstGap,
                    run.DeadlineMisses,
                    run.Emergencies
                )
            )
        );
        Summary.SaveData(Path.Combine(folder, "methods"));
        ComparisonTable.SaveLines(
            Path.Combine(folder, "methods.md"),
            MethodComparisonTables.Markdown(this, besidePaper: false)
        );

        static string[] Cells(string name, Timestamp? start, string method, params double?[] figures) =>
            [
                CsvText.Inert(name),
                $"{start}",
                CsvText.Inert(method),
                .. figures.Select(figure => ComparisonTable.Cell(figure)),
            ];
    }
}
