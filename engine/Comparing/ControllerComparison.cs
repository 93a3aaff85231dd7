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
        runs = [.. names.Distinct().Select(name => (name, new Simulation(site, Variant(name) with { OutputFolder = options.OutputFolder is { } folder ? Path.Combine(folder, name) : null })))];
        (steps, StoredPricePerKwh) = (options.Steps, StoredPrice(site, options));
        Warnings = [.. runs.SelectMany(run => run.Simulation.Warnings).Distinct()];

        SimulationOptions Variant(string name) =>
            !All.Contains(name) ? throw new InputException($"controllers: {Wording.Quoted(name)} is not available. Choose among {Wording.List(All)}.")
            : name == Perfect ? options with { Controller = ControlLoop.Mpc, Forecast = Forecasters.Perfect, Forecaster = null, SuppliedForecasts = null, Surprises = false }
            : options with { Controller = name };
    }

    public static string[] All => [.. ControlLoop.Controllers, Perfect];

    public ImmutableArray<string> Warnings { get; }

    public int StepsInAll => (int)Math.Min(int.MaxValue, (long)steps * runs.Length);

    /// <summary>What each kWh by which a run leaves the stores fuller is taken to be worth.</summary>
    public double StoredPricePerKwh { get; }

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

        double Adjusted(SimulationSummary run) => run.TotalCost - (StoredPricePerKwh * run.StoredChangeKwh);

        double? AdjustedOf(string name) => Array.Find(finished, run => run.Name == name).Summary is { } run ? Adjusted(run) : null;

        double?[] Figures(SimulationSummary run) =>
        [
            run.TotalCost, run.StoredChangeKwh, Adjusted(run), Percent(Adjusted(run) - mpc, Adjusted(run)), Percent(Adjusted(run) - perfect, perfect),
            run.GenerationCost, run.ShedKwh, run.UnservedKwh, run.CurtailedKwh, run.VehicleShortfallKwh, run.Emergencies, run.SolveSeconds,
        ];

        static double? Percent(double? part, double? whole) => whole is { } size && size != 0 ? 100 * part / Math.Abs(size) : null;
    }

    /// <summary>The stores' own end value, or else the cost of the cheapest energy that they could displace.</summary>
    private static double StoredPrice(MicrogridCase site, SimulationOptions options)
    {
        MicrogridCase first = new CaseTimeline(site, options.Solve.Start, inClosedLoop: true).Window(0, Math.Min(options.Steps, site.HorizonSteps));
        double capacity = first.Storage.Sum(store => store.EMaxKwh[0]), worth = first.Storage.Sum(store => store.EMaxKwh[0] * store.EndValuePerKwh);
        IEnumerable<double> imports = first.Grid is MarketGrid market ? [Enumerable.Range(0, first.HorizonSteps).Average(step => market.ImportPrice[step])] : [];
        return worth != 0 ? worth / capacity : Math.Max(0, site.Generators.Select(unit => unit.MeanSlopePerKwh).Concat(imports).DefaultIfEmpty().Min());
    }
}
