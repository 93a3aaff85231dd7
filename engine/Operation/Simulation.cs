using System.Collections.Immutable;
using MicrogridEngine.Operation;

namespace MicrogridEngine;

/// <summary>
/// A case run in closed loop. Its series and arrays are what really happens. Each step is planned over the horizon on
/// forecasts, then balanced against what happened, and its outcome is the next step's start.
/// </summary>
public sealed class Simulation
{
    private readonly MicrogridCase site;
    private readonly SimulationOptions options;
    private readonly CaseTimeline timeline;
    private readonly ControlLoop loop;

    /// <summary>Validates a run without starting it.</summary>
    /// <exception cref="InputException">The case or an option is not valid, or the data end too soon.</exception>
    public Simulation(MicrogridCase site, SimulationOptions options)
    {
        ArgumentNullException.ThrowIfNull(site);
        ArgumentNullException.ThrowIfNull(options);
        options.Solve.Validate();
        if (options.Steps < 1)
        {
            throw new InputException($"steps: must be at least 1, not {options.Steps}.");
        }

        (this.site, this.options) = (site, options);
        timeline = new CaseTimeline(site, options.Solve.Start);
        loop = new ControlLoop(timeline, site.HorizonSteps, Forecasters.Named(options.Forecast), options.Solve);

        // The last plans look past the last step, and a fault in the data there must not surface hours into the run.
        int stepsRead = (int)Math.Clamp(timeline.StepsAvailable, options.Steps, (long)options.Steps + site.HorizonSteps - 1);
        timeline.Require(stepsRead);
        Warnings = [.. timeline.Warnings(stepsRead), .. StorageAdvice.Warnings(site, timeline, options.Steps)];
    }

    /// <summary>What the user should know about the case before running it.</summary>
    public ImmutableArray<string> Warnings { get; }

    /// <summary>Runs from the first step. Neither an emergency nor a plan that is infeasible or late stops it.</summary>
    /// <param name="onStep">Called on this thread after each step.</param>
    /// <param name="cancellation">Ends the run after the last whole step. The summary so far is still written and returned.</param>
    public SimulationSummary Run(Action<SimulatedStep>? onStep = null, CancellationToken cancellation = default)
    {
        using DispatchLog? log = OpenFolder();
        using TotalsLog? totals = options.OutputFolder is null ? null : new(options.OutputFolder, site);
        SimulationSummary summary = new() { Warnings = Warnings };
        ControlState state = loop.Begin();
        while (state.Step < options.Steps && loop.Take(state, cancellation) is { } step)
        {
            SimulatedStep simulated = new(state.Step, timeline.TimeAt(state.Step), step.Realised.Dispatch, step.Realised.Report, step.Realised.Emergency);
            summary = summary.Including(step, options.Solve.TimeLimitSeconds);
            totals?.Append(simulated, step.Case, step.Planning);
            log?.Append(simulated);
            onStep?.Invoke(simulated);
            state = step.Next;
        }

        if (options.OutputFolder is { } folder)
        {
            JsonOutput.Save(SummaryPath(folder), summary.Write);
        }

        return summary;
    }

    private static string SummaryPath(string folder) => Path.Combine(folder, "summary.json");

    private DispatchLog? OpenFolder()
    {
        if (options.OutputFolder is not { } folder)
        {
            return null;
        }

        try
        {
            // An earlier run's summary must not be found beside this run's rows.
            Directory.CreateDirectory(folder);
            File.Delete(SummaryPath(folder));
            return new DispatchLog(Path.Combine(folder, "dispatch.csv"), site);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{folder}: cannot write the run there. {error.Message}", error);
        }
    }
}
