using System.CommandLine;

namespace MicrogridEngine.Benchmarks;

/// <summary>Times the default, whose limits hold under the AC power flow, against the lossless model.</summary>
internal static class AcSafeBenchmark
{
    public static Command Command()
    {
        Argument<string> source = new("CASE") { DefaultValueFactory = _ => "large" };
        Option<string> series = new("--series") { Description = "A series file to use in place of the case's" };
        Option<int> horizons = new("--horizons") { DefaultValueFactory = _ => 48 };
        Command command = new("ac-safe", "Summed seconds with and without --ac-safe") { source, series, horizons };
        command.SetAction(given =>
        {
            MicrogridCase site = CaseSet.LoadOne(given.GetRequiredValue(source));
            site = given.GetValue(series) is { } path
                ? site with
                {
                    Series = SeriesSet.Load([path], site.TimeZone),
                }
                : site;
            return Run(site, given.GetValue(horizons));
        });
        return command;
    }

    private static int Run(MicrogridCase site, int horizons)
    {
        var timeline = new CaseTimeline(site, null);
        int apart = (timeline.StepsAvailable - site.HorizonSteps) / horizons;
        SolveOptions options = new() { Threads = 1 };
        SpeedBenchmark.WarmUp(options);
        List<(bool IsSafe, SolveResult Result, bool Breaks, double Seconds)> solves = [];
        for (int horizon = 0; horizon < horizons; horizon++)
        {
            MicrogridCase window = timeline.Window(horizon * apart, site.HorizonSteps);
            foreach (bool isSafe in (bool[])[horizon % 2 == 0, horizon % 2 == 1])
            {
                TimeSpan before = Environment.CpuUsage.TotalTime;
                SolveResult result = Engine.Solve(window, options with { AcSafe = isSafe });
                double seconds = (Environment.CpuUsage.TotalTime - before).TotalSeconds;
                solves.Add(
                    (
                        isSafe,
                        result,
                        result.Schedule is not { } plan || !PowerFlow.OfSchedule(window, plan).Violations.IsEmpty,
                        seconds
                    )
                );
            }
        }

        Table.Begin(
            "`--ac-safe`",
            "Horizons",
            "Break a limit under AC",
            "Optimal",
            "Worst gap",
            "Summed cost",
            "Processor seconds"
        );
        foreach (var mode in solves.GroupBy(solve => solve.IsSafe).OrderBy(mode => mode.Key))
        {
            Table.Row(
                mode.Key ? "true" : "false",
                $"{horizons}",
                $"{mode.Count(solve => solve.Breaks)}",
                $"{mode.Count(solve => solve.Result.Status == SolveStatus.Optimal)}",
                $"{mode.Max(solve => solve.Result.Gap):P3}",
                $"{mode.Sum(solve => solve.Result.Objective):F1}",
                $"{mode.Sum(solve => solve.Seconds):G3}"
            );
        }

        return solves.Exists(solve => solve is { IsSafe: true, Breaks: true }) ? 1 : 0;
    }
}
