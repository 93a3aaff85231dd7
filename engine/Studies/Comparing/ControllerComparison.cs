using System.Collections.Immutable;
using MicrogridEngine.Checking;
using MicrogridEngine.Common;
using MicrogridEngine.Forecasting;
using MicrogridEngine.Operation;

namespace MicrogridEngine.Studies;

/// <summary>
/// Runs one case under several controllers, to show what MPC saves over the rules and how far it is from perfect
/// foresight.
/// </summary>
internal sealed class ControllerComparison
{
    /// <summary>MPC that knows its whole horizon: loads, renewables, outages and arrivals.</summary>
    public const string Perfect = "perfect";

    private readonly (string Name, Simulation Simulation)[] runs;
    private readonly string siteName;
    private readonly int steps;

    /// <summary>
    /// Validates every run without starting one. Each writes to a folder of its own name within the options' folder.
    /// </summary>
    public ControllerComparison(MicrogridCase site, SimulationOptions options, IEnumerable<string> names)
    {
        runs =
        [
            .. names
                .Distinct()
                .Select(name =>
                    (
                        name,
                        new Simulation(
                            site,
                            Variant(options, name, "controllers") with
                            {
                                OutputFolder = options.OutputFolder is { } folder ? Path.Combine(folder, name) : null,
                            }
                        )
                    )
                ),
        ];
        (siteName, steps, StoredPrice) = (site.Name, options.Steps, StoredEnergyPrice.Of(site, options));
        Warnings = [.. runs.SelectMany(run => run.Simulation.Warnings).Distinct()];
    }

    public static string[] All => [.. ControlLoop.Controllers, Perfect];

    public ImmutableArray<string> Warnings { get; }

    public int StepsInAll => (int)Math.Min(int.MaxValue, (long)steps * runs.Length);

    public StoredEnergyPrice StoredPrice { get; }

    /// <summary>
    /// The options of a run under one of <see cref="All"/>, which the user named in <paramref name="option"/>.
    /// </summary>
    public static SimulationOptions Variant(SimulationOptions options, string name, string option) =>
        !All.Contains(name)
            ? throw new InputException(
                $"{option}: {Wording.Quoted(name)} is not available. Choose among {Wording.List(All)}."
            )
        : name == Perfect
            ? options with
            {
                Controller = ControlLoop.Mpc,
                Forecast = Forecasters.Perfect,
                Forecaster = null,
                SuppliedForecasts = null,
                Surprises = false,
            }
        : options with { Controller = name };

    /// <summary>A row for each run that finished. One that was cancelled cannot be compared.</summary>
    public ComparisonTable Run(Action<int>? onStepsDone, CancellationToken cancellation)
    {
        (string Name, SimulationSummary Summary)[] finished =
        [
            .. runs.TakeWhile(_ => !cancellation.IsCancellationRequested)
                .Select(
                    (run, before) =>
                        (
                            run.Name,
                            Summary: run.Simulation.Run(
                                step => onStepsDone?.Invoke((before * steps) + step.Index + 1),
                                cancellation
                            )
                        )
                )
                .Where(run => run.Summary.Steps == steps),
        ];
        double? mpc = AdjustedOf(ControlLoop.Mpc),
            perfect = AdjustedOf(Perfect);
        return new("controller", namesSites: false, finished.Select(run => (siteName, run.Name, Figures(run.Summary))));

        double Adjusted(SimulationSummary run) => StoredPrice.AdjustedCost(run);

        double? AdjustedOf(string name) =>
            Array.Find(finished, run => run.Name == name).Summary is { } run ? Adjusted(run) : null;

        (string, double?)[] Figures(SimulationSummary run) =>
            [
                ("total_cost", run.TotalCost),
                ("stored_change_kwh", run.StoredChangeKwh),
                ("adjusted_cost", Adjusted(run)),
                ("mpc_saves_percent", StoredEnergyPrice.Percent(Adjusted(run) - mpc, Adjusted(run))),
                ("above_perfect_percent", StoredEnergyPrice.Percent(Adjusted(run) - perfect, perfect)),
                ("generation_cost", run.GenerationCost),
                ("fuel_litres", run.FuelLitres),
                ("shed_kwh", run.ShedKwh),
                ("unserved_kwh", run.UnservedKwh),
                ("curtailed_kwh", run.CurtailedKwh),
                (VehicleCheck.Shortfall.Name, run.Amounts[VehicleCheck.Shortfall.Name, 0]),
                ("emergencies", run.Emergencies),
                ("unplanned_starts", run.UnplannedStarts),
                ("solve_seconds", run.SolveSeconds),
            ];
    }
}
