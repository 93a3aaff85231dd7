namespace MicrogridEngine;

/// <summary>The steps of a simulation: forecast, plan, balance and carry, or else follow a rule.</summary>
internal sealed class ControlLoop(CaseTimeline timeline, int horizonSteps, SimulatedForecasts forecasts, SimulationOptions options)
{
    public const string Mpc = "mpc";

    private readonly DispatchRule? rule = DispatchRule.Named(options.Controller);

    // Nobody reads a plan's message, and events find their own causes.
    private readonly SolveOptions solving = options.Solve with { Explains = false };

    public static string[] Controllers => [Mpc, DispatchRule.LoadFollowing, DispatchRule.CycleCharging];

    /// <summary>Takes one step, or returns null if it was cancelled: a plan cut short would make the run depend on the clock.</summary>
    public ControlStep? Take(int index, ControlState state, CancellationToken cancellation)
    {
        StepClock clock = new(solving);
        MicrogridCase window = state.Resume(timeline.Window(index, rule is null ? Math.Min(horizonSteps, timeline.StepsAvailable - index) : 1));
        MicrogridCase step = window with { HorizonSteps = 1 };
        MicrogridCase forecast = rule is null ? forecasts.Forecast(AsKnown(window)) : step;
        if (rule is null && AutoEndValues.AreWanted(window))
        {
            MicrogridCase ahead = AutoEndValues.Ahead(window, timeline.StepsAvailable - index, steps => timeline.Window(index, steps));
            forecast = clock.LookAhead(forecast, forecasts.Extend(AsKnown(state.Resume(ahead))));
            step = step with { Storage = forecast.Storage };
        }

        HorizonOutcome? outcome = rule is null ? clock.Plan(forecast, state.WarmStart, cancellation) : null;
        if (cancellation.IsCancellationRequested)
        {
            return null;
        }

        RealisedStep realised = rule?.Take(step, state, clock) ?? Ladder.Take(step, state, forecast, outcome, clock);
        (double seconds, bool missed) = (clock.ElapsedSeconds, clock.IsLate || (rule is null && outcome?.Result.Schedule is null));
        forecasts.Advance();
        return new(realised, forecast, outcome?.Result, state.After(realised, outcome), seconds, missed);
    }

    private MicrogridCase AsKnown(MicrogridCase window) => options.Surprises ? Surprises.Hide(window) : window;
}

/// <summary>One turn of the control loop.</summary>
/// <param name="Realised">What the devices did.</param>
/// <param name="Forecast">The horizon that was planned.</param>
/// <param name="Planning">The solve of the horizon, if there was one.</param>
/// <param name="Next">The state for the next step.</param>
/// <param name="Seconds">The wall time of forecasting, planning and balancing.</param>
/// <param name="MissedDeadline">Whether it was late, or had no new plan in time.</param>
internal sealed record ControlStep(RealisedStep Realised, MicrogridCase Forecast, SolveResult? Planning, ControlState Next, double Seconds, bool MissedDeadline)
{
    /// <summary>The step as it really was: a one-step case.</summary>
    public MicrogridCase Case => Realised.Commitment.Step;
}
