using MicrogridEngine.Optimisation;

namespace MicrogridEngine.Operation;

/// <summary>Model predictive control: forecast, plan, balance, carry. It keeps nothing between steps.</summary>
internal sealed class ControlLoop(CaseTimeline timeline, int horizonSteps, IForecaster forecaster, SolveOptions options)
{
    private static readonly OperatingRules PlanningRules = new() { SoftEnergyTargets = true };

    private readonly SolveOptions planning = options with { Emergency = true, RootOnly = false, Prices = false };

    // A step must happen however little time its plan was given.
    private SolveOptions OneStep => planning with { TimeLimitSeconds = Math.Max(planning.TimeLimitSeconds, 60) };

    /// <summary>The state before the first step: the row before the start has been observed, or else the first step's own.</summary>
    public ControlState Begin()
    {
        MicrogridCase seen = timeline.Window(timeline.Covers(-1) ? -1 : 0, 1);
        return new(0, Observation.AllIn(seen).ToDictionary(), null);
    }

    /// <summary>Takes one step, or returns null if it was cancelled: a plan cut short would make the run depend on the clock.</summary>
    public ControlStep? Take(ControlState state, CancellationToken cancellation)
    {
        MicrogridCase window = timeline.Window(state.Step, Math.Min(horizonSteps, timeline.StepsAvailable - state.Step));
        window = CaseFields.MapDevices(window, device => device.Resume(state.Devices.GetValueOrDefault(device.Name), window));
        MicrogridCase forecast = forecaster.Forecast(window, state);

        HorizonOutcome outcome = HorizonSolver.Solve(forecast, planning, PlanningRules, state.WarmStart, cancellation);
        if (cancellation.IsCancellationRequested)
        {
            return null;
        }

        Plan plan = PlanOf(forecast, outcome) ?? PlanOneStep(forecast with { HorizonSteps = 1 });
        Commitment commitment = new(plan, window with { HorizonSteps = 1 }, state);
        RealisedStep realised = Balancer.Balance(commitment, OneStep);

        Dictionary<string, CarriedState> carried = commitment.Step.Devices
            .ToDictionary(device => device.Name, device => device.Carry(commitment, realised.Dispatch.Devices[device.Name]));
        return new(commitment.Step, outcome.Result, realised, new(state.Step + 1, carried, outcome.Next));
    }

    private static Plan? PlanOf(MicrogridCase forecast, HorizonOutcome outcome) =>
        outcome.Result.Schedule is { } schedule ? new(forecast, schedule, outcome) : null;

    private Plan PlanOneStep(MicrogridCase forecast) =>
        PlanOf(forecast, HorizonSolver.Solve(forecast, OneStep, PlanningRules, null, CancellationToken.None))
        ?? throw new InvalidOperationException("The solver found no plan for a single step, not even one that breaks limits.");
}

/// <summary>One turn of the control loop.</summary>
/// <param name="Case">The step as it really was: a one-step case.</param>
/// <param name="Planning">The solve of the horizon.</param>
/// <param name="Realised">What the devices did.</param>
/// <param name="Next">The state for the next step.</param>
internal sealed record ControlStep(MicrogridCase Case, SolveResult Planning, RealisedStep Realised, ControlState Next);
