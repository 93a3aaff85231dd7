using System.CommandLine;
using System.Diagnostics;

namespace MicrogridEngine.Benchmarks;

/// <summary>Forecasts a case's series at every step, as a simulation would, without solving anything.</summary>
internal static class ForecastBenchmark
{
    public static Command Command()
    {
        Argument<string> source = new("CASE")
        {
            Description = "A case file, or a bundled example",
            DefaultValueFactory = _ => "large",
        };
        Option<int?> days = new("--days") { Description = "[default: all that the case covers]" };
        Command command = new("forecast", "The VAR's error over the horizon beside persistence's, by series")
        {
            source,
            days,
        };
        command.SetAction(given => Run(given.GetRequiredValue(source), given.GetValue(days)));
        return command;
    }

    private static void Run(string source, int? days)
    {
        MicrogridCase site = CaseSet.LoadOne(source);
        CaseTimeline timeline = new(site);
        int steps = Math.Min(timeline.StepsAvailable - site.HorizonSteps, site.StepsCovering((days ?? 366) * 24 * 60));
        SimulatedForecasts forecasts = new(site, timeline, new() { Steps = steps }, supplied: null);
        Stopwatch clock = new();
        double worst = 0;
        for (int step = 0; step < steps; step++)
        {
            MicrogridCase window = timeline.Window(step, site.HorizonSteps);
            TimeSpan before = clock.Elapsed;
            clock.Start();
            forecasts.Forecast(window);
            forecasts.Advance();
            clock.Stop();
            worst = Math.Max(worst, (clock.Elapsed - before).TotalSeconds);
        }

        Dictionary<string, ForecastError> errors = forecasts.Errors();
        Table.Begin("Series", "MAE", "Persistence's", "Ratio", "RMSE", "Persistence's", "Ratio");
        foreach (
            (string name, ForecastError error) in errors.OrderBy(series => series.Key, StringComparer.Ordinal).Take(20)
        )
        {
            Table.Row(
                name,
                $"{error.Mae:G3}",
                $"{error.PersistenceMae:G3}",
                $"{error.Mae / error.PersistenceMae:F2}",
                $"{error.Rmse:G3}",
                $"{error.PersistenceRmse:G3}",
                $"{error.Rmse / error.PersistenceRmse:F2}"
            );
        }

        Console.WriteLine(
            $"{errors.Count} series, {steps} steps: {1000 * clock.Elapsed.TotalSeconds / steps:G3} ms "
                + $"a step, and {1000 * worst:G3} ms at worst."
        );
    }
}
