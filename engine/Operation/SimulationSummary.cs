using System.Collections.Immutable;
using System.Text.Json;
using MicrogridEngine.Operation;

namespace MicrogridEngine;

/// <summary>The totals of a simulation, over the steps that it ran.</summary>
public sealed record SimulationSummary
{
    internal SimulationSummary()
    {
    }

    /// <summary>The number of steps run: fewer than were asked for if the run was cancelled.</summary>
    public int Steps { get; private init; }

    /// <summary>What was really paid, penalties for shedding and curtailing included. End values and soft targets only steer plans, and are not in it.</summary>
    public double TotalCost { get; private init; }

    /// <summary>The generators' energy and hourly costs, without their start costs.</summary>
    public double GenerationCost { get; private init; }

    /// <summary>The energy in all stores at the end, less that at the start.</summary>
    public double StoredChangeKwh { get; private init; }

    /// <summary>The interruptible load shed.</summary>
    public double ShedKwh { get; private init; }

    /// <summary>The renewable energy left unused.</summary>
    public double CurtailedKwh { get; private init; }

    /// <summary>The energy that vehicles still wanted when they left.</summary>
    public double VehicleShortfallKwh { get; private init; }

    /// <summary>The critical load not served.</summary>
    public double UnservedKwh { get; private init; }

    /// <summary>The number of steps in which the plan's commitments could not be kept, or a rule was broken.</summary>
    public int Emergencies { get; private init; }

    /// <summary>The number of horizons that had no plan within the time limit, plus a tenth and 0.2 s.</summary>
    public int DeadlineMisses { get; private init; }

    /// <summary>The wall time of all the horizons' solves.</summary>
    public double SolveSeconds { get; private init; }

    /// <summary>The wall time of the slowest of them.</summary>
    public double WorstSolveSeconds { get; private init; }

    /// <summary>The largest gap of any plan that had one, or null if none did.</summary>
    public double? WorstGap { get; private init; }

    /// <summary>The mean number of master solves at the root, or null with no steps.</summary>
    public double? MeanIterations => Steps > 0 ? (double)Iterations / Steps : null;

    /// <summary>What the user should know about the case.</summary>
    public ImmutableArray<string> Warnings { get; internal init; } = [];

    private long Iterations { get; init; }

    internal SimulationSummary Including(ControlStep step, double timeLimitSeconds)
    {
        (MicrogridCase site, SolveResult planning, (Schedule dispatch, CheckReport report, bool emergency), _) = step;
        bool late = planning.Schedule is null || planning.Seconds > (1.1 * timeLimitSeconds) + 0.2;
        return this with
        {
            Steps = Steps + 1,
            TotalCost = TotalCost + report.Objective,
            GenerationCost = GenerationCost + report.Costs[CostCategories.Generation],
            StoredChangeKwh = StoredChangeKwh + site.Storage.Sum(store => dispatch.Devices[store.Name].EKwh[0] - store.EInitialKwh),
            ShedKwh = ShedKwh + report.ShedKwh,
            CurtailedKwh = CurtailedKwh + report.CurtailedKwh,
            VehicleShortfallKwh = VehicleShortfallKwh + report.VehicleShortfallKwh,
            UnservedKwh = UnservedKwh + report.UnservedKwh,
            Emergencies = Emergencies + (emergency ? 1 : 0),
            DeadlineMisses = DeadlineMisses + (late ? 1 : 0),
            SolveSeconds = SolveSeconds + planning.Seconds,
            WorstSolveSeconds = Math.Max(WorstSolveSeconds, planning.Seconds),
            WorstGap = WorstGap is null || planning.Gap > WorstGap ? planning.Gap : WorstGap,
            Iterations = Iterations + (planning.Root?.Iterations ?? 0),
        };
    }

    /// <summary>The figures under their names in summary.json.</summary>
    internal (string Name, double? Value)[] Figures() =>
    [
        ("steps", Steps),
        ("total_cost", TotalCost),
        ("generation_cost", GenerationCost),
        ("stored_change_kwh", StoredChangeKwh),
        ("shed_kwh", ShedKwh),
        ("curtailed_kwh", CurtailedKwh),
        ("vehicle_shortfall_kwh", VehicleShortfallKwh),
        ("unserved_kwh", UnservedKwh),
        ("emergencies", Emergencies),
        ("deadline_misses", DeadlineMisses),
        ("solve_seconds", SolveSeconds),
        ("worst_solve_seconds", WorstSolveSeconds),
        ("worst_gap", WorstGap),
        ("mean_iterations", MeanIterations),
    ];

    internal void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteNumber("format", 1);
        foreach ((string name, double? value) in Figures())
        {
            json.WriteNumberOrNull(name, value);
        }

        json.WriteStartArray("warnings");
        foreach (string warning in Warnings)
        {
            json.WriteStringValue(warning);
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }
}
