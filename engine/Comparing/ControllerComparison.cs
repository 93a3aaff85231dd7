using System.Collections.Immutable;
using MicrogridEngine.Forecasting;
using MicrogridEngine.Operation;

namespace MicrogridEngine.Comparing;

/// <summary>Runs one case under several controllers, to show what MPC saves over the rules and how far it is from perfect foresight.</summary>
internal sealed class ControllerComparison
{
    /// <summary>MPC that knows its whole horizon: loads, renewables, outages and arrivals.</summary>
    public const string Perfect = "perfect";

    private readonly (string Name, Simulation Simulation)[] runs;
    private readonly int steps;

    /// <summary>Validates every run without starting one. Each writes to a folder of its own name within the options' folder.</summary>
    public ControllerComparison(MicrogridCase site, SimulationOptions options, IEnumerable<string> names)
    {
        runs = [.. names.Distinct().Select(name => (name, new Simulation(site, Variant(options, name, "controllers") with { OutputFolder = options.OutputFolder is { } folder ? Path.Combine(folder, name) : null })))];
        (steps, StoredPrice) = (options.Steps, StoredEnergyPrice.Of(site, options));
        Warnings = [.. runs.SelectMany(run => run.Simulation.Warnings).Distinct()];
    }

    public static string[] All => [.. ControlLoop.Controllers, Perfect];

    public ImmutableArray<string> Warnings { get; }

    public int StepsInAll => (int)Math.Min(int.MaxValue, (long)steps * runs.Length);

    public StoredEnergyPrice StoredPrice { get; }

    /// <summary>The options of a run under one of <see cref="All"/>, which the user named in <paramref name="option"/>.</summary>
    public static SimulationOptions Variant(SimulationOptions options, string name, string option) =>
        !All.Contains(name) ? throw new InputException($"{option}: {Wording.Quoted(name)} is not available. Choose among {Wording.List(All)}.")
        : name == Perfect ? options with { Controller = ControlLoop.Mpc, Forecast = Forecasters.Perfect, Forecaster = null, SuppliedForecasts = null, Surprises = false }
        : options with { Controller = name };

    /// <summary>A row for each run that finished. One that was cancelled cannot be compared.</summary>
    public ComparisonTable Run(Action<int>? onStepsDone, CancellationToken cancellation)
    {
        (string Name, SimulationSummary Summary)[] finished =
        [
            .. runs.TakeWhile(_ => !cancellation.IsCancellationRequested)
                .Select((run, before) => (run.Name, Summary: run.Simulation.Run(step => onStepsDone?.Invoke((before * steps) + step.Index + 1), cancellation)))
                .Where(run => run.Summary.Steps == steps),
        ];
        double? mpc = AdjustedOf(ControlLoop.Mpc), perfect = AdjustedOf(Perfect);
        return new(
            "controller",
            ["total_cost", "stored_change_kwh", "adjusted_cost", "mpc_saves_percent", "above_perfect_percent", "generation_cost", "shed_kwh", "unserved_kwh", "curtailed_kwh", "vehicle_shortfall_kwh", "emergencies", "solve_seconds"],
            [.. finished.Select(run => (run.Name, Figures(run.Summary)))]);

        double Adjusted(SimulationSummary run) => StoredPrice.AdjustedCost(run);

        double? AdjustedOf(string name) => Array.Find(finished, run => run.Name == name).Summary is { } run ? Adjusted(run) : null;

        double?[] Figures(SimulationSummary run) =>
        [
            run.TotalCost, run.StoredChangeKwh, Adjusted(run), StoredEnergyPrice.Percent(Adjusted(run) - mpc, Adjusted(run)), StoredEnergyPrice.Percent(Adjusted(run) - perfect, perfect),
            run.GenerationCost, run.ShedKwh, run.UnservedKwh, run.CurtailedKwh, run.VehicleShortfallKwh, run.Emergencies, run.SolveSeconds,
        ];
    }
}
