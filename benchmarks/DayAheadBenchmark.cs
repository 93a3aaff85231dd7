using System.CommandLine;

namespace MicrogridEngine.Benchmarks;

/// <summary>Measures how soon a long horizon has a good schedule and a proof.</summary>
internal static class DayAheadBenchmark
{
    public static Command Command()
    {
        Argument<string[]> cases = new("CASE") { Description = "Case files", Arity = ArgumentArity.OneOrMore };
        Option<double> milpLimit = new("--milp-limit")
        {
            Description = "Seconds for milp, or 0 to leave it out",
            DefaultValueFactory = _ => 300,
        };
        Command command = new(
            "day-ahead",
            "Seconds to a proved 1%, the gap after 10 and 30 s, and milp's after far longer"
        )
        {
            cases,
            milpLimit,
        };
        command.SetAction(given =>
            Run(
                Array.ConvertAll(given.GetRequiredValue(cases), path => MicrogridCase.Load(path)),
                given.GetValue(milpLimit)
            )
        );
        return command;
    }

    private static int Run(MicrogridCase[] sites, double milpLimit)
    {
        SolveOptions options = new() { Threads = 1, AcSafe = false };
        SpeedBenchmark.WarmUp(options);
        Table.Begin(
            "Case",
            "Seconds to 1%",
            "Cost then",
            "Gap after 10 s",
            "Cost then",
            "Gap after 30 s",
            "Cost then",
            $"`milp`'s cost after {milpLimit} s",
            "Its gap"
        );
        bool allRight = true;
        foreach (MicrogridCase site in sites)
        {
            SolveResult rough = Engine.Solve(site, options with { Gap = 0.01 }),
                timed = Engine.Solve(site, options with { TimeLimitSeconds = 10 });
            SolveResult longer = Engine.Solve(site, options with { TimeLimitSeconds = 30 }),
                theirs = Engine.Solve(site, options with { Method = "milp", TimeLimitSeconds = milpLimit });
            Table.Row(
                site.Name,
                rough.Status == SolveStatus.Optimal ? $"{rough.Seconds:F1}" : "not in time",
                $"{rough.Objective:F0}",
                $"{timed.Gap:P2}",
                $"{timed.Objective:F0}",
                $"{longer.Gap:P2}",
                $"{longer.Objective:F0}",
                $"{theirs.Objective:F0}",
                $"{theirs.Gap:P1}"
            );
            allRight &= SpeedBenchmark.AreConsistent(rough, timed, longer, theirs);
        }

        return allRight ? 0 : 1;
    }
}
