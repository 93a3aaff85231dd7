using System.Text.RegularExpressions;
using MicrogridEngine.Common;

namespace MicrogridEngine.Studies;

/// <summary>One site's runs, paired: each method has the same horizons and closed loops, in the same order.</summary>
internal sealed partial class SiteRuns
{
    // Two roots that have each closed their gap agree within it; the rest is room for the solvers' tolerances.
    private const double Agreement = 10 * Comparison.RootGap;

    private readonly RootRun[][] finished,
        feasible;
    private readonly LoopRun[][] loops;
    private readonly int reference;

    private SiteRuns(
        string name,
        string[] methods,
        string reference,
        IEnumerable<RootRun> roots,
        IEnumerable<LoopRun> loops
    )
    {
        (Name, Methods, this.reference) = (name, methods, Array.IndexOf(methods, reference));
        finished = Paired(roots, run => (run.Case, run.Start), run => run.Method);
        feasible = Array.FindAll(finished, horizon => !horizon.Any(run => run.Infeasible));
        this.loops = Paired(loops, run => (run.Case, run.Start), run => run.Method);
    }

    public string Name { get; }

    public string[] Methods { get; }

    public static SiteRuns[] Of(
        IReadOnlyList<RootRun> roots,
        IReadOnlyList<LoopRun> loops,
        string[] methods,
        string reference
    )
    {
        string[] cases = [.. roots.Select(run => run.Case).Concat(loops.Select(run => run.Case)).Distinct()];
        return
        [
            .. cases
                .GroupBy(name => LastNumber().Replace(name, ""))
                .Select(site => new SiteRuns(
                    site.Count() > 1 ? site.Key : site.First(),
                    methods,
                    reference,
                    roots.Where(run => site.Contains(run.Case)),
                    loops.Where(run => site.Contains(run.Case))
                )),
        ];
    }

    /// <summary>A method's runs on the horizons that are compared.</summary>
    public RootRun[] Roots(int method) => Array.ConvertAll(feasible, horizon => horizon[method]);

    public (string Heading, double? Value)[] Figures(int method)
    {
        LoopRun[] runs = Array.ConvertAll(loops, loop => loop[method]);
        return
        [
            ("horizons", feasible.Length),
            ("timed_out", Roots(method).Count(run => run.TimedOut)),
            .. MeanAndRatio("iterations", run => run.Iterations),
            .. MeanAndRatio("pricing_rounds", run => run.PricingRounds),
            .. MeanAndRatio("seconds", run => run.Seconds),
            ("bounds_differing", Differences(method).Count()),
            ("steps", runs.Sum(run => run.Steps)),
            .. SumAndLoss("generation_cost", "optimality_loss_percent", run => run.GenerationCost),
            .. SumAndLoss("total_cost", "total_loss_percent", run => run.TotalCost),
            ("stored_change_kwh", Sum(method, run => run.StoredChangeKwh)),
            ("worst_gap", runs.Max(run => run.WorstGap)),
            ("deadline_misses", Sum(method, run => run.DeadlineMisses)),
            ("emergencies", Sum(method, run => run.Emergencies)),
        ];

        (string, double?)[] MeanAndRatio(string heading, Func<RootRun, double> figure)
        {
            double[] sample = [.. Roots(method).Select(figure)];
            Estimate mean = Estimate.Mean(sample),
                ratio = Estimate.Ratio(sample, [.. Roots(reference).Select(figure)]);
            return
            [
                (heading, mean.Value),
                ($"{heading}_margin", mean.Margin),
                ($"{heading}_ratio", ratio.Value),
                ($"{heading}_ratio_margin", ratio.Margin),
            ];
        }

        (string, double?)[] SumAndLoss(string heading, string loss, Func<LoopRun, double> figure) =>
            [
                (heading, Sum(method, figure)),
                (loss, StoredEnergyPrice.Percent(Sum(method, figure) - Sum(reference, figure), Sum(reference, figure))),
            ];
    }

    public IEnumerable<string> Warnings()
    {
        if (finished.Length > feasible.Length)
        {
            yield return $"{Name}: {finished.Length - feasible.Length} of "
                + $"{Wording.Count(finished.Length, "horizon")} proved infeasible, and are left out for "
                + "every method.";
        }

        foreach ((int method, string name) in Methods.Index())
        {
            if (Roots(method).Count(run => run.TimedOut) is > 0 and var late)
            {
                yield return $"{Name}: {name} ran out of time on {late} of "
                    + $"{Wording.Count(feasible.Length, "horizon")}, so its means are too low.";
            }

            if (Differences(method).ToArray() is { Length: > 0 } differences)
            {
                yield return $"{Name}: the root bounds of {name} and {Methods[reference]} disagree on "
                    + $"{differences.Length} of {Wording.Count(finished.Length, "horizon")}, "
                    + $"by up to {Wording.Number(100 * differences.Max(), digits: 3)}%. Only methods that "
                    + "decompose a case in the same way must agree.";
            }
        }
    }

    [GeneratedRegex(@"(?<=.)[-_ ]\d+$")]
    private static partial Regex LastNumber();

    private double? Sum(int method, Func<LoopRun, double> figure) =>
        loops.Length > 0 ? loops.Sum(loop => figure(loop[method])) : null;

    /// <summary>
    /// The relative differences from the reference's bound that are too large, where both ended in time. A bound
    /// against none is wholly different.
    /// </summary>
    private IEnumerable<double> Differences(int method) =>
        finished
            .Where(horizon => !horizon[method].TimedOut && !horizon[reference].TimedOut)
            .Select(horizon =>
                (horizon[method].Bound, horizon[reference].Bound) switch
                {
                    ({ } one, { } other) => Math.Abs(one - other) <= Comparison.RootGap
                        ? 0
                        : Math.Abs(one - other) / Math.Max(Math.Abs(one), Math.Abs(other)),
                    (null, null) => 0,
                    _ => 1,
                }
            )
            .Where(difference => difference > Agreement);

    /// <summary>By horizon and then method, for the horizons that every method has.</summary>
    private T[][] Paired<T>(IEnumerable<T> runs, Func<T, (string, Timestamp?)> horizon, Func<T, string> method) =>
        [
            .. runs.GroupBy(horizon)
                .Select(all => all.DistinctBy(method).OrderBy(run => Array.IndexOf(Methods, method(run))).ToArray())
                .Where(all => all.Length == Methods.Length),
        ];
}
