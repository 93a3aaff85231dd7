using System.CommandLine;
using System.Diagnostics;

namespace MicrogridEngine.Benchmarks;

/// <summary>Runs a case in closed loop, and reports the memory in use at each day's end.</summary>
internal static class MemoryBenchmark
{
    public static Command Command()
    {
        Argument<string> source = new("CASE") { Description = "A case file, or a bundled example", DefaultValueFactory = _ => "large" };
        Option<int> days = new("--days") { DefaultValueFactory = _ => 7 };
        Option<string?> start = new("--start");
        Command command = new("memory", "Time and memory of a closed-loop run on persistence forecasts, by day") { source, days, start };
        command.SetAction(given => Run(given.GetRequiredValue(source), given.GetValue(days), given.GetValue(start)));
        return command;
    }

    private static void Run(string source, int days, string? start)
    {
        MicrogridCase site = File.Exists(source) ? MicrogridCase.Load(source) : BundledExamples.Load(source);
        int stepsPerDay = site.StepsCovering(24 * 60);
        SolveOptions solve = new() { Threads = 1, Start = start is null ? null : Timestamp.Parse(start) };
        var clock = Stopwatch.StartNew();
        Table.Begin("Day", "Seconds", "Live objects, MB", "Peak working set, MB");
        new Simulation(site, new() { Steps = days * stepsPerDay, Forecast = "persistence", Solve = solve }).Run(step =>
        {
            if ((step.Index + 1) % stepsPerDay == 0)
            {
                using var process = Process.GetCurrentProcess();
                Table.Row($"{(step.Index + 1) / stepsPerDay}", $"{clock.Elapsed.TotalSeconds:F1}", $"{GC.GetTotalMemory(forceFullCollection: true) / 1e6:F1}", $"{process.PeakWorkingSet64 / 1e6:F0}");
                clock.Restart();
            }
        });
    }
}
