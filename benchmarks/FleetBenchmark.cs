using System.CommandLine;
using System.Diagnostics;
using System.Globalization;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Sets <c>auto</c> against <c>milp</c> on small fleets, and measures how it grows with large ones.
/// </summary>
internal static class FleetBenchmark
{
    private const string WholeJob = "whole-job";
    private const double MilpLimitSeconds = 120;

    public static Command Command()
    {
        Option<string?> cases = new("--cases")
        {
            Description = "A path in which {} stands for the number of homes; by default the bundled fleet",
        };
        Option<DirectoryInfo?> keep = new("--out") { Description = "A folder in which to keep the results" };
        Option<int[]> sizes = new("--homes")
        {
            DefaultValueFactory = _ => [100, 1000, 10_000, 100_000],
            AllowMultipleArgumentsPerToken = true,
        };
        Command command = new("fleet", "Agreement with milp on 5 to 20 homes, milp on 100, then devices at each size")
        {
            cases,
            keep,
            sizes,
            CarsBenchmark.Command(),
            AgainstMilpCommand(),
        };
        command.SetAction(given =>
        {
            DirectoryInfo scratch = Directory.CreateTempSubdirectory("microgrid-");
            try
            {
                string results = Directory.CreateDirectory((given.GetValue(keep) ?? scratch).FullName).FullName;
                (string, string, double)[] small =
                [
                    .. from homes in (int[])[5, 10, 20, 100]
                    select ($"{homes}", PathOf(homes), homes < 100 ? 0.001 : 0.01),
                ];
                return Agree(small, MilpLimitSeconds, results) & Grow(given.GetRequiredValue(sizes), PathOf, results)
                    ? 0
                    : 1;
            }
            finally
            {
                scratch.Delete(recursive: true);
            }

            string PathOf(int homes) =>
                given.GetValue(cases)?.Replace("{}", $"{homes}", StringComparison.Ordinal) ?? Generate(homes, scratch);
        });
        return command;
    }

    /// <summary>Each size runs in a process of its own, so that its peak memory is its own.</summary>
    public static Command WholeJobCommand()
    {
        Argument<string> source = new("CASE"),
            target = new("RESULT");
        Command command = new(WholeJob, "Reads, solves and writes one case") { source, target };
        command.Hidden = true;
        command.SetAction(given =>
        {
            var clock = Stopwatch.StartNew();
            SolveResult result = Engine.Solve(
                MicrogridCase.Load(given.GetRequiredValue(source)),
                new() { Method = "devices", TimeLimitSeconds = 600 }
            );
            result.Save(given.GetRequiredValue(target));
            using var process = Process.GetCurrentProcess();
            Console.WriteLine(
                $"{result.Schedule?.Devices.Count} {result.Root?.Iterations} {result.Gap} "
                    + $"{result.Seconds} {clock.Elapsed.TotalSeconds} {process.PeakWorkingSet64}"
            );
            return result.Status == SolveStatus.Optimal ? 0 : 1;
        });
        return command;
    }

    private static Command AgainstMilpCommand()
    {
        Argument<string[]> paths = new("CASE") { Arity = ArgumentArity.OneOrMore };
        Option<double> limit = new("--time-limit") { DefaultValueFactory = _ => MilpLimitSeconds };
        Command command = new("against-milp", "auto and milp on the cases given") { paths, limit };
        command.SetAction(given =>
            Agree(
                [
                    .. given
                        .GetRequiredValue(paths)
                        .Select(path => (Path.GetFileNameWithoutExtension(path), path, 0.001)),
                ],
                given.GetValue(limit),
                results: null
            )
                ? 0
                : 1
        );
        return command;
    }

    private static string Generate(int homes, DirectoryInfo folder)
    {
        string path = Path.Combine(folder.FullName, $"fleet{homes}.json");
        BundledExamples.Fleet(homes, seed: 0, days: 1).Save(path);
        return path;
    }

    private static bool Agree((string Name, string Path, double MilpGap)[] cases, double seconds, string? results)
    {
        SolveOptions options = new()
        {
            Threads = 1,
            AcSafe = false,
            TimeLimitSeconds = seconds,
        };
        SpeedBenchmark.WarmUp(options);
        Table.Begin(
            "Case",
            "Method that ran",
            "Cost",
            "Gap",
            "Seconds",
            "`milp`'s cost",
            "Its gap",
            "Its seconds",
            "Agree"
        );
        bool allAgree = true;
        foreach ((string name, string path, double milpGap) in cases)
        {
            MicrogridCase site = MicrogridCase.Load(path);
            SolveResult ours = Engine.Solve(site, options),
                theirs = Engine.Solve(site, options with { Method = "milp", Gap = milpGap });
            if (results is not null)
            {
                ours.Save(Path.Combine(results, $"result{name}.json"));
            }

            double rounding = 1e-6 * Math.Abs(ours.Objective ?? 0);
            bool agrees =
                ours.Schedule is not null
                && !(ours.Bound > theirs.Objective + rounding)
                && !(theirs.Bound > ours.Objective + rounding);
            Table.Row([name, $"`{ours.Method}`", .. Cells(ours), .. Cells(theirs), agrees ? "yes" : "no"]);
            allAgree &= agrees;
        }

        return allAgree;

        static string[] Cells(SolveResult result) =>
            [result.Objective is { } cost ? $"{cost:F3}" : "none", $"{100 * result.Gap:F3}%", $"{result.Seconds:F2}"];
    }

    private static bool Grow(int[] sizes, Func<int, string> pathOf, string results)
    {
        Console.WriteLine();
        Table.Begin(
            "Homes",
            "Devices",
            "Root rounds",
            "Gap",
            "Solve, s",
            "With reading and writing, s",
            "Peak memory, MB",
            "Growth in time",
            "Growth in memory"
        );
        (double Seconds, double Bytes)? before = null;
        foreach (int homes in sizes)
        {
            string[] arguments =
            [
                typeof(FleetBenchmark).Assembly.Location,
                WholeJob,
                pathOf(homes),
                Path.Combine(results, $"result{homes}.json"),
            ];
            using Process job = Process.Start(
                new ProcessStartInfo("dotnet", arguments) { RedirectStandardOutput = true }
            )!;
            string[] figures = job.StandardOutput.ReadToEnd().Split(' ');
            job.WaitForExit();
            if (job.ExitCode != 0)
            {
                Table.Row($"{homes}", "not solved");
                return false;
            }

            double[] numbers = Array.ConvertAll(figures, figure => double.Parse(figure, CultureInfo.InvariantCulture));
            (double seconds, double bytes) = (numbers[4], numbers[5]);
            Table.Row(
                $"{homes}",
                figures[0],
                figures[1],
                $"{100 * numbers[2]:F3}%",
                $"{numbers[3]:F1}",
                $"{seconds:F1}",
                $"{bytes / 1e6:F0}",
                $"{seconds / before?.Seconds:F1}",
                $"{bytes / before?.Bytes:F1}"
            );
            before = (seconds, bytes);
        }

        return true;
    }
}
