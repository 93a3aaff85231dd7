using System.CommandLine;
using System.Globalization;

namespace MicrogridEngine.Benchmarks;

/// <summary>Times <c>auto</c> against <c>milp</c> on one thread, and verifies every answer.</summary>
internal static class SpeedBenchmark
{
    private static readonly string[] Methods = ["milp", "auto"];

    public static Command Command()
    {
        Argument<string[]> sets = CaseSet.Argument();
        Option<double> gap = new("--gap") { DefaultValueFactory = _ => new SolveOptions().Gap };
        Option<FileInfo> optima = new Option<FileInfo>("--optima")
        {
            Description = "A CSV file whose rows begin with a case's name and its optimum",
        }.AcceptExistingOnly();
        Option<string[]> rival = new("--rival")
        {
            Description = "A program and its first arguments, to time as well",
            AllowMultipleArgumentsPerToken = true,
        };
        Option<string> installed = new("--installed") { Description = "The packed command, to time as well" };
        Command command = new("speed", "Summed seconds of milp and auto") { sets, gap, optima, rival, installed };
        command.SetAction(given =>
            Run(
                given.GetRequiredValue(sets),
                new()
                {
                    Gap = given.GetValue(gap),
                    Threads = 1,
                    AcSafe = false,
                    TimeLimitSeconds = 600,
                },
                ReadOptima(given.GetValue(optima)),
                given.GetValue(rival) is { Length: > 0 } program ? new(program) : null,
                given.GetValue(installed)
            )
        );
        return command;
    }

    /// <summary>Has the methods compiled, and optimised, before anything is timed.</summary>
    public static void WarmUp(SolveOptions options)
    {
        MicrogridCase[] sites = CaseSet.Load("medium").Cases;
        Engine.Solve(sites[0], options with { Method = "milp", Start = null });
        for (var clock = System.Diagnostics.Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < 2; )
        {
            Array.ForEach(sites, site => Engine.Solve(site, options with { Start = null }));
        }
    }

    /// <summary>
    /// Whether no result's bound passes another's cost, and none is infeasible while another has a schedule.
    /// </summary>
    public static bool AreConsistent(params SolveResult[] results) =>
        results.Min(result => result.Objective) is not { } least
        || results.All(result =>
            result.Status != SolveStatus.Infeasible && !(result.Bound > least + (1e-6 * (1 + Math.Abs(least))))
        );

    private static int Run(
        string[] sources,
        SolveOptions options,
        Dictionary<string, double> optima,
        Rival? rival,
        string? installed
    )
    {
        CaseSet[] sets = Array.ConvertAll(sources, CaseSet.Load);
        InstalledCommand? packed = installed is null ? null : new(installed, options);
        WarmUp(options);
        Table.Begin(
            "Set",
            "Gap",
            "Cases",
            "`milp`, s",
            "Rival, s",
            "`auto`, s",
            "The faster of those / `auto`",
            "Installed, in one process, s",
            "Installed, a process each, s",
            "Wrong"
        );
        int allWrong = 0;
        foreach (CaseSet set in sets)
        {
            double[] seconds = new double[Methods.Length];
            (int wrong, double? rivals) = (0, 0);
            foreach (MicrogridCase site in set.Cases)
            {
                // The methods take turns, so that a change in the machine's load falls on all alike.
                SolveResult[] results = Array.ConvertAll(Methods, method =>
                    Engine.Solve(site, options with { Method = method })
                );
                seconds = [.. seconds.Zip(results, (sum, result) => sum + result.Seconds)];
                rivals += rival?.Seconds(site, options.Gap);
                wrong += AreRight(
                    results,
                    optima.TryGetValue(site.Name, out double optimum) ? optimum : null,
                    options.Gap
                )
                    ? 0
                    : 1;
            }

            Table.Row(
                set.Name,
                $"{options.Gap}",
                $"{set.Cases.Length}",
                $"{seconds[0]:G3}",
                $"{rivals:G3}",
                $"{seconds[1]:G3}",
                $"{Math.Min(seconds[0], rivals ?? seconds[0]) / seconds[1]:F0}",
                $"{packed?.Together(set):G3}",
                $"{packed?.Apart(set):G3}",
                $"{wrong}"
            );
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
        return results.All(result =>
            result is { Status: SolveStatus.Optimal, Objective: { } cost }
            && result.Bound <= optimum + rounding
            && cost >= optimum - rounding
            && cost - optimum <= (gap * Math.Abs(cost)) + rounding
        );
    }

    public static Dictionary<string, double> ReadOptima(FileInfo? file) =>
        file is null
            ? []
            : File.ReadLines(file.FullName)
                .Skip(1)
                .Select(line => line.Split(','))
                .ToDictionary(cells => cells[0], cells => double.Parse(cells[1], CultureInfo.InvariantCulture));
}
