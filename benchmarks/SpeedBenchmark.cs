using System.CommandLine;
using System.Globalization;

namespace MicrogridEngine.Benchmarks;

/// <summary>Times each method against <c>milp</c> on one thread, and verifies every answer.</summary>
internal static class SpeedBenchmark
{
    private static readonly string[] Methods = ["milp", "steps", "auto"];

    public static Command Command()
    {
        Argument<string[]> sets = CaseSet.Argument();
        Option<double> gap = new("--gap") { DefaultValueFactory = _ => new SolveOptions().Gap };
        Option<FileInfo> optima = new Option<FileInfo>("--optima") { Description = "A CSV file whose rows begin with a case's name and its optimum" }.AcceptExistingOnly();
        Command command = new("speed", "Summed seconds of milp, steps and auto") { sets, gap, optima };
        command.SetAction(given => Run(given.GetRequiredValue(sets), new() { Gap = given.GetValue(gap), Threads = 1, TimeLimitSeconds = 600 }, ReadOptima(given.GetValue(optima))));
        return command;
    }

    private static int Run(string[] sources, SolveOptions options, Dictionary<string, double> optima)
    {
        CaseSet[] sets = Array.ConvertAll(sources, CaseSet.Load);
        Array.ForEach(Methods, method => Engine.Solve(BundledExamples.Load("medium"), options with { Method = method }));
        Table.Begin("Set", "Cases", "`milp`, s", "`steps`, s", "`auto`, s", "`milp` / `steps`", "`milp` / `auto`", "Wrong");
        int allWrong = 0;
        foreach (CaseSet set in sets)
        {
            double[] seconds = new double[Methods.Length];
            int wrong = 0;
            foreach (MicrogridCase site in set.Cases)
            {
                // The methods take turns, so that a change in the machine's load falls on all alike.
                SolveResult[] results = Array.ConvertAll(Methods, method => Engine.Solve(site, options with { Method = method }));
                seconds = [.. seconds.Zip(results, (sum, result) => sum + result.Seconds)];
                wrong += AreRight(results, optima.TryGetValue(site.Name, out double optimum) ? optimum : null, options.Gap) ? 0 : 1;
            }

            Table.Row([set.Name, $"{set.Cases.Length}", .. seconds.Select(sum => $"{sum:G3}"), .. seconds[1..].Select(sum => $"{seconds[0] / sum:F0}"), $"{wrong}"]);
            allWrong += wrong;
        }

        return allWrong == 0 ? 0 : 1;
    }

    /// <summary>Without a known optimum, the cheapest of the schedules stands in for it.</summary>
    private static bool AreRight(SolveResult[] results, double? known, double gap)
    {
        if ((known ?? results.Min(result => result.Objective)) is not { } optimum)
        {
            return results.All(result => result.Status == SolveStatus.Infeasible);
        }

        double rounding = 1e-6 * (1 + Math.Abs(optimum));
        return results.All(result => result is { Status: SolveStatus.Optimal, Objective: { } cost }
            && result.Bound <= optimum + rounding && cost >= optimum - rounding && cost - optimum <= (gap * Math.Abs(cost)) + rounding);
    }

    private static Dictionary<string, double> ReadOptima(FileInfo? file) => file is null ? [] :
        File.ReadLines(file.FullName).Skip(1).Select(line => line.Split(',')).ToDictionary(cells => cells[0], cells => double.Parse(cells[1], CultureInfo.InvariantCulture));
}
