using System.CommandLine;

namespace MicrogridEngine.Benchmarks;

/// <summary>Holds <c>auto</c> to <c>milp</c>, case by case, where a decomposition has least to offer.</summary>
internal static class AwkwardBenchmark
{
    public static Command Command()
    {
        Option<int> seed = new("--seed");
        Option<double> limit = new("--time-limit") { DefaultValueFactory = _ => 10 };
        Option<bool> each = new("--each") { Description = "Print the answer and the work of auto alone, case by case" };
        Option<string> kind = new("--kind")
        {
            Description = "Only the kinds whose name begins with this",
            DefaultValueFactory = _ => "",
        };
        Option<FileInfo[]> pglib = new Option<FileInfo[]>("--pglib")
        {
            Description = "Files of pglib-uc, each of which is one more kind",
            AllowMultipleArgumentsPerToken = true,
        }.AcceptExistingOnly();
        Command command = new("awkward", "auto against milp on 40 seeded cases that suit it least")
        {
            seed,
            limit,
            each,
            kind,
            pglib,
        };
        command.SetAction(given =>
        {
            SolveOptions options = new()
            {
                Threads = 1,
                AcSafe = false,
                TimeLimitSeconds = given.GetValue(limit),
                Explains = false,
            };
            (string Kind, MicrogridCase Site)[] cases =
            [
                .. AwkwardCases
                    .Generate(given.GetValue(seed))
                    .Concat(
                        (given.GetValue(pglib) ?? [])
                            .Select(PglibCase.Read)
                            .Select(site => (Kind: site.Name!, Site: site))
                    )
                    .Where(made => made.Kind.StartsWith(given.GetRequiredValue(kind), StringComparison.Ordinal)),
            ];
            return given.GetValue(each) ? ListEach(cases, options) : Run(cases, options);
        });
        return command;
    }

    /// <summary>Every column but the seconds repeats exactly, unless the time limit stopped the solve.</summary>
    private static int ListEach((string Kind, MicrogridCase Site)[] cases, SolveOptions options)
    {
        SpeedBenchmark.WarmUp(options);
        Table.Begin("Case", "Kind", "Method", "Status", "Cost", "Bound", "Nodes", "Root iterations", "Seconds");
        foreach ((int index, (string kind, MicrogridCase site)) in cases.Index())
        {
            SolveResult result = Engine.Solve(site, options);
            Table.Row(
                $"{index}",
                kind,
                result.Method,
                $"{result.Status}",
                $"{result.Objective:R}",
                $"{result.Bound:R}",
                $"{result.Nodes}",
                $"{result.Root?.Iterations}",
                $"{result.Seconds:G3}"
            );
        }

        return 0;
    }

    private static int Run((string Kind, MicrogridCase Site)[] cases, SolveOptions options)
    {
        SpeedBenchmark.WarmUp(options);
        Table.Begin(
            "Kind",
            "`milp`, s",
            "`auto`, s",
            "`milp` timed out",
            "`auto` timed out",
            "Used the solver",
            "Worst `auto` / `milp`",
            "Slower by over 0.1 s",
            "Wrong"
        );
        int allWrong = 0;
        foreach (IGrouping<string, MicrogridCase> kind in cases.GroupBy(made => made.Kind, made => made.Site))
        {
            (SolveResult Milp, SolveResult Auto)[] runs =
            [
                .. kind.Select(site =>
                    (Engine.Solve(site, options with { Method = "milp" }), Engine.Solve(site, options))
                ),
            ];
            int wrong = runs.Count(run => !SpeedBenchmark.AreConsistent(run.Milp, run.Auto));
            Table.Row(
                kind.Key,
                $"{runs.Sum(run => run.Milp.Seconds):G3}",
                $"{runs.Sum(run => run.Auto.Seconds):G3}",
                $"{runs.Count(run => run.Milp.Seconds >= options.TimeLimitSeconds)}",
                $"{runs.Count(run => run.Auto.Seconds >= options.TimeLimitSeconds)}",
                $"{runs.Count(run => run.Auto.Method != "steps")}",
                $"{runs.Max(run => run.Auto.Seconds / run.Milp.Seconds):F2}",
                $"{runs.Count(run => run.Auto.Seconds > run.Milp.Seconds + 0.1)}",
                $"{wrong}"
            );
            allWrong += wrong;
        }

        return allWrong == 0 ? 0 : 1;
    }
}
