using System.CommandLine;

namespace MicrogridEngine.Benchmarks;

/// <summary>Times the default against <c>milp</c> under scenarios of sun and wind, and as their number grows.</summary>
internal static class ScenariosBenchmark
{
    // Each plant's error is a share of its power. It has this spread, and this much of it lasts from step to step.
    private const double Spread = 0.3,
        Persistence = 0.9;

    public static Command Command()
    {
        Argument<string> source = new("SET")
        {
            Description = "A folder of cases, or a bundled example",
            DefaultValueFactory = _ => "medium",
        };
        Option<int[]> counts = new("--scenarios")
        {
            AllowMultipleArgumentsPerToken = true,
            DefaultValueFactory = _ => [5, 10, 20, 40, 80, 160],
        };
        Option<int> cases = new("--cases") { DefaultValueFactory = _ => 20 };
        Option<int> rivalAt = new("--milp-at")
        {
            Description = "The number of scenarios at which milp is timed too",
            DefaultValueFactory = _ => 20,
        };
        Command command = new("scenarios", "Seconds by the number of scenarios, beside milp's")
        {
            source,
            counts,
            cases,
            rivalAt,
        };
        command.SetAction(given =>
            Run(
                [.. CaseSet.Load(given.GetRequiredValue(source)).Cases.Take(given.GetValue(cases))],
                given.GetRequiredValue(counts),
                given.GetValue(rivalAt)
            )
        );
        return command;
    }

    private static int Run(MicrogridCase[] sites, int[] counts, int rivalAt)
    {
        SolveOptions options = new()
        {
            Threads = 1,
            AcSafe = false,
            TimeLimitSeconds = 300,
        };
        SpeedBenchmark.WarmUp(options);
        Array.ForEach(sites, site => Engine.Solve(WithScenarios(site, 3, seed: 0), options));
        Table.Begin(
            "Scenarios",
            "Proved",
            "Mean seconds",
            "Worst",
            "ms a scenario",
            "Mean plan: dearer by",
            "Its emergencies",
            "`milp`: mean seconds",
            "Summed ratio",
            "Median ratio",
            "Least ratio"
        );
        int wrong = 0;
        foreach (int count in counts)
        {
            MicrogridCase[] cases = [.. sites.Select((site, index) => WithScenarios(site, count, seed: index + 1))];
            (SolveResult Result, double Seconds)[] ours = Array.ConvertAll(cases, site => Timed(site, options)),
                theirs = count == rivalAt
                    ? Array.ConvertAll(cases, site => Timed(site, options with { Method = "milp" }))
                    : [];
            wrong += ours.Zip(theirs, (one, other) =>
                    Contradicts(one.Result, other.Result) || Contradicts(other.Result, one.Result)
                )
                .Count(isWrong => isWrong);
            SolveResult[] solved = [.. ours.Select(solve => solve.Result).Where(result => result.MeanPlan is not null)];
            double[] ratios = [.. ours.Zip(theirs, (one, other) => other.Seconds / one.Seconds).Order()];
            CheckReport[] tried = [.. solved.SelectMany(result => result.MeanPlan!.Scenarios.Values)];
            double mean = ours.Average(solve => solve.Seconds);
            Table.Row([
                $"{count}",
                $"{ours.Count(solve => solve.Result.Status == SolveStatus.Optimal)} of {ours.Length}",
                $"{mean:G3}",
                $"{ours.Max(solve => solve.Seconds):G3}",
                $"{1000 * mean / count:G2}",
                $"{(solved.Sum(result => result.MeanPlan!.Objective) / solved.Sum(result => result.Objective)) - 1:P0}",
                $"{tried.Count(report => !report.Violations.IsEmpty)} of {tried.Length}",
                .. ratios.Length == 0
                    ? (string[])["", "", "", ""]
                    :
                    [
                        $"{theirs.Average(solve => solve.Seconds):G3}",
                        $"{theirs.Average(solve => solve.Seconds) / mean:F0}",
                        $"{ratios[ratios.Length / 2]:F0}",
                        $"{ratios[0]:F0}",
                    ],
            ]);
        }

        return wrong == 0 ? 0 : 1;
    }

    private static bool Contradicts(SolveResult one, SolveResult other) =>
        one.Bound > other.Objective + (1e-6 * Math.Abs(other.Objective ?? 0))
        || (one.Status == SolveStatus.Infeasible && other.Schedule is not null);

    private static (SolveResult Result, double Seconds) Timed(MicrogridCase site, SolveOptions options)
    {
        TimeSpan before = Environment.CpuUsage.TotalTime;
        SolveResult result = Engine.Solve(site, options);
        return (result, (Environment.CpuUsage.TotalTime - before).TotalSeconds);
    }

    private static MicrogridCase WithScenarios(MicrogridCase site, int count, int seed)
    {
        Random random = new(seed);
        return site with
        {
            Scenarios =
            [
                .. Enumerable
                    .Range(0, count)
                    .Select(index => new Scenario
                    {
                        Name = $"s{index}",
                        Values = site.Renewables.ToDictionary(plant => $"{plant.Name}.p_kw", Perturbed),
                    }),
            ],
        };

        StepValue Perturbed(Renewable plant)
        {
            double error = Normal();
            double[] kw = new double[site.HorizonSteps];
            for (int step = 0; step < kw.Length; step++)
            {
                kw[step] = plant.PKw[step] * Math.Max(0, 1 + (Spread * error));
                error = (Persistence * error) + (Math.Sqrt(1 - (Persistence * Persistence)) * Normal());
            }

            return kw;
        }

        double Normal() =>
            Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(2 * Math.PI * random.NextDouble());
    }
}
