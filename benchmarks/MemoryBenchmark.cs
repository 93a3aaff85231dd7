using System.CommandLine;
using System.Diagnostics;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Runs a case in closed loop for days or years. It counts processor time, which other work on the machine does not
/// stretch.
/// </summary>
internal static class MemoryBenchmark
{
    public static Command Command()
    {
        Argument<string> source = new("CASE")
        {
            Description = "A case file, or a bundled example",
            DefaultValueFactory = _ => "large",
        };
        Option<int> days = new("--days") { DefaultValueFactory = _ => 7 },
            every = new("--every") { Description = "Days in a row of the table", DefaultValueFactory = _ => 1 };
        Option<string?> start = new("--start");
        Command command = new("memory", "Time, memory and the worst step of a long closed-loop run")
        {
            source,
            days,
            every,
            start,
        };
        command.SetAction(given =>
            Run(
                CaseSet.LoadOne(given.GetRequiredValue(source)),
                given.GetValue(days),
                Math.Max(1, given.GetValue(every)),
                given.GetValue(start)
            )
        );
        return command;
    }

    private static void Run(MicrogridCase site, int days, int every, string? start)
    {
        int stepsPerDay = site.StepsCovering(24 * 60);
        SolveOptions solve = new()
        {
            Threads = 1,
            TimeLimitSeconds = 600,
            Start = start is null ? null : Timestamp.Parse(start),
        };
        double rowBegan = Seconds(),
            stepBegan = rowBegan,
            worstStep = 0;
        string worstAt = "";
        Table.Begin("To day", "Processor seconds", "Worst step, s", "At", "Live objects, MB", "Peak working set, MB");
        SimulationSummary summary = new Simulation(site, new() { Steps = days * stepsPerDay, Solve = solve }).Run(
            step =>
            {
                if (Seconds() - stepBegan is var seconds && seconds > worstStep)
                {
                    (worstStep, worstAt) = (seconds, step.Time?.ToString() ?? $"step {step.Index}");
                }

                if ((step.Index + 1) % (every * stepsPerDay) == 0 || step.Index + 1 == days * stepsPerDay)
                {
                    using var process = Process.GetCurrentProcess();
                    Table.Row(
                        $"{(step.Index + 1) / stepsPerDay}",
                        $"{Seconds() - rowBegan:F1}",
                        $"{worstStep:F2}",
                        worstAt,
                        $"{GC.GetTotalMemory(forceFullCollection: true) / 1e6:F1}",
                        $"{process.PeakWorkingSet64 / 1e6:F0}"
                    );
                    (rowBegan, worstStep) = (Seconds(), 0);
                }

                stepBegan = Seconds();
            }
        );
        Console.WriteLine(
            $"\n{summary.Steps} steps in {Seconds():F0} processor seconds, with {summary.Emergencies} "
                + $"emergencies. The worst gap was {summary.WorstGap:P4}."
        );
    }

    private static double Seconds() => Environment.CpuUsage.TotalTime.TotalSeconds;
}
