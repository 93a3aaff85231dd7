using System.CommandLine;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Times two threads against one, and verifies that they give the same answer. Two separate solves at once show the
/// most that the machine's second core can give.
/// </summary>
internal static class ThreadsBenchmark
{
    public static Command Command()
    {
        Argument<string[]> cases = new("CASE")
        {
            Description = "Case files, or bundled examples",
            Arity = ArgumentArity.OneOrMore,
        };
        Option<double> gap = new("--gap") { DefaultValueFactory = _ => new SolveOptions().Gap };
        Option<int> rounds = new("--rounds")
        {
            Description = "Each time is the least of this many",
            DefaultValueFactory = _ => 3,
        };
        Command command = new("threads", "Seconds on one thread and on two") { cases, gap, rounds };
        command.SetAction(given =>
            Run(
                Array.ConvertAll(given.GetRequiredValue(cases), CaseSet.LoadOne),
                new()
                {
                    Gap = given.GetValue(gap),
                    TimeLimitSeconds = 600,
                    Threads = 1,
                    AcSafe = false,
                },
                Math.Max(1, given.GetValue(rounds))
            )
        );
        return command;
    }

    private static int Run(MicrogridCase[] sites, SolveOptions options, int rounds)
    {
        Engine.Solve(sites[0], options with { Threads = 2 });
        Table.Begin(
            "Case",
            "Gap asked for",
            "One thread, s",
            "Two threads, s",
            "Ratio",
            "Two solves at once, ratio",
            "Same answer"
        );
        bool allSame = true;
        foreach (MicrogridCase site in sites)
        {
            (double one, double two, double pair) = (
                double.PositiveInfinity,
                double.PositiveInfinity,
                double.PositiveInfinity
            );
            HashSet<(double?, double?)> answers = [];
            for (int round = 0; round < rounds; round++)
            {
                (one, two) = (Math.Min(one, Seconds(1)), Math.Min(two, Seconds(2)));
                Task<double> beside = Task.Run(() => Engine.Solve(site, options).Seconds);
                pair = Math.Min(pair, (Seconds(1) + beside.Result) / 2);
            }

            Table.Row(
                site.Name,
                $"{options.Gap:P1}",
                $"{one:G3}",
                $"{two:G3}",
                $"{one / two:F2}",
                $"{2 * one / pair:F2}",
                answers.Count == 1 ? "yes" : "no"
            );
            allSame &= answers.Count == 1;

            double Seconds(int threads)
            {
                SolveResult result = Engine.Solve(site, options with { Threads = threads });
                answers.Add((result.Objective, result.Bound));
                return result.Seconds;
            }
        }

        return allSame ? 0 : 1;
    }
}
