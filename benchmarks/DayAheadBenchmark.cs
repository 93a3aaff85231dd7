using System.CommandLine;

namespace MicrogridEngine.Benchmarks;

/// <summary>Measures how soon a long horizon has a good schedule and a proof.</summary>
internal static class DayAheadBenchmark
{
    private const double LimitSeconds = 10;

    public static Command Command()
    {
        Argument<string[]> cases = new("CASE")
        {
            Description = "Case files. By default, six days of the bundled large site",
            Arity = ArgumentArity.ZeroOrMore,
        };
        Option<double> milpLimit = new("--milp-limit")
        {
            Description = "Seconds for milp, or 0 to leave it out",
            DefaultValueFactory = _ => 10,
        };
        Command command = new("day-ahead", "Seconds to a proved 1%, 0.25% and 0.1%, and milp's gap")
        {
            cases,
            milpLimit,
        };
        command.SetAction(given =>
            Run(
                given.GetValue(cases) is [_, ..] paths
                    ? Array.ConvertAll(paths, path => MicrogridCase.Load(path))
                    : BundledDays(),
                given.GetValue(milpLimit)
            )
        );
        return command;
    }

    /// <summary>Days of 96 quarter hours, two months apart, with start costs and ramps that bind.</summary>
    public static MicrogridCase[] BundledDays()
    {
        MicrogridCase site = BundledExamples.Load("large");
        site = site with
        {
            StepMinutes = 15,
            HorizonSteps = 96,
            Generators =
            [
                .. site.Generators.Select(unit =>
                    unit with
                    {
                        StartCost = unit.PMaxKw / 50,
                        RampKwPerMinute = unit.PMaxKw / 40,
                    }
                ),
            ],
        };
        var timeline = new CaseTimeline(site, null);
        return
        [
            .. Enumerable
                .Range(0, 6)
                .Select(index => timeline.Window(index * 61 * 96, 96) with { Name = $"day {1 + (61 * index)}" }),
        ];
    }

    private static int Run(MicrogridCase[] sites, double milpLimit)
    {
        SolveOptions options = new()
        {
            Threads = 1,
            AcSafe = false,
            TimeLimitSeconds = LimitSeconds,
        };
        SpeedBenchmark.WarmUp(options);
        Engine.Solve(sites[0], options with { Gap = 0.01 });
        Table.Begin(
            "Case",
            "Seconds to 1%",
            "To 0.25%",
            "To 0.1%",
            "Gap then",
            "Cost",
            $"`milp`'s cost after {milpLimit} s",
            "Its gap"
        );
        bool allRight = true;
        foreach (MicrogridCase site in sites)
        {
            SolveResult[] ours = Array.ConvertAll([0.01, 0.0025, 0.001], gap =>
                Engine.Solve(site, options with { Gap = gap })
            );
            SolveResult theirs = Engine.Solve(site, options with { Method = "milp", TimeLimitSeconds = milpLimit });
            Table.Row(
                site.Name,
                Seconds(ours[0]),
                Seconds(ours[1]),
                Seconds(ours[2]),
                $"{ours[2].Gap:P2}",
                $"{ours[2].Objective:F0}",
                $"{theirs.Objective:F0}",
                $"{theirs.Gap:P1}"
            );
            allRight &= SpeedBenchmark.AreConsistent([.. ours, theirs]);
        }

        return allRight ? 0 : 1;

        static string Seconds(SolveResult result) =>
            result.Status == SolveStatus.Optimal ? $"{result.Seconds:F1}" : $"over {LimitSeconds}";
    }
}
