using System.CommandLine;

namespace MicrogridEngine.Benchmarks;

/// <summary>Times two threads against one, and verifies that they give the same answer.</summary>
internal static class ThreadsBenchmark
{
    public static Command Command()
    {
        Argument<string[]> cases = new("CASE") { Description = "Case files, or bundled examples", Arity = ArgumentArity.OneOrMore };
        Option<double> gap = new("--gap") { DefaultValueFactory = _ => new SolveOptions().Gap };
        Command command = new("threads", "Seconds on one thread and on two") { cases, gap };
        command.SetAction(given => Run(Array.ConvertAll(given.GetRequiredValue(cases), CaseSet.LoadOne), new() { Gap = given.GetValue(gap), TimeLimitSeconds = 600 }));
        return command;
    }

    private static int Run(MicrogridCase[] sites, SolveOptions options)
    {
        Engine.Solve(sites[0], options);
        Table.Begin("Case", "Gap asked for", "One thread, s", "Two threads, s", "Ratio", "Same answer");
        bool allSame = true;
        foreach (MicrogridCase site in sites)
        {
            SolveResult one = Engine.Solve(site, options with { Threads = 1 }), two = Engine.Solve(site, options with { Threads = 2 });
            bool isSame = (one.Objective, one.Bound) == (two.Objective, two.Bound);
            Table.Row(site.Name, $"{options.Gap:P1}", $"{one.Seconds:G3}", $"{two.Seconds:G3}", $"{one.Seconds / two.Seconds:F2}", isSame ? "yes" : "no");
            allSame &= isSame;
        }

        return allSame ? 0 : 1;
    }
}
