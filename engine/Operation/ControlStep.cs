using MicrogridEngine.Sites;
using MicrogridEngine.Solving;

namespace MicrogridEngine.Operation;

/// <summary>
/// One step of control, for a simulation and a live site alike. It is a function of what is observed and of the state:
/// it reads no file and keeps nothing, and it knows the time only through the <see cref="StepClock"/> that it is given.
/// </summary>
/// <param name="Realised">What the devices are to do.</param>
/// <param name="Forecast">The horizon that was planned.</param>
/// <param name="Planning">The solve of the horizon, if there was one.</param>
/// <param name="Next">The state for the next step.</param>
/// <param name="Seconds">The wall time of forecasting, planning and balancing.</param>
/// <param name="MissedDeadline">Whether it was late, or had no new plan in time.</param>
internal sealed record ControlStep(
    RealisedStep Realised,
    MicrogridCase Forecast,
    SolveResult? Planning,
    ControlState Next,
    double Seconds,
    bool MissedDeadline
)
{
    /// <summary>The step as it really was: a one-step case.</summary>
    public MicrogridCase Case => Realised.Commitment.Step;

    /// <summary>Plans the horizon, balances its first step against the present, and carries the outcome on.</summary>
    public static ControlStep Take(
        Observation observed,
        ControlState state,
        StepClock clock,
        CancellationToken cancellation
    )
    {
        observed = observed with { Forecast = observed.Forecast.Prepared(observed.Ahead) };
        (MicrogridCase present, MicrogridCase forecast, _, _) = PreparePlanning(observed, clock);
        return clock.PlanAndConclude(forecast, state.WarmStart, Conclude, cancellation);

        ControlStep Conclude(HorizonOutcome? outcome)
        {
            RealisedStep realised = Fallbacks.Take(present, state, forecast, outcome, clock);
            bool missed = clock.IsLate || outcome?.Result.Schedule is null;
            return new(
                realised,
                forecast,
                outcome?.Result,
                state.After(realised, outcome),
                clock.ElapsedSeconds,
                missed
            );
        }
    }

    /// <summary>Follows a rule instead, which needs only the present.</summary>
    public static ControlStep Follow(DispatchRule rule, MicrogridCase present, ControlState state, StepClock clock)
    {
        RealisedStep realised = rule.Take(present, state, clock);
        return new(realised, present, null, state.After(realised, solved: null), clock.ElapsedSeconds, clock.IsLate);
    }

    /// <summary>
    /// Puts into the horizon what lies past its end: the value of stored energy, and the peaks to come.
    /// </summary>
    private static Observation PreparePlanning(Observation observed, StepClock clock)
    {
        if (!AutoEndValues.AreWanted(observed.Forecast))
        {
            return observed;
        }

        MicrogridCase ahead = AutoEndValues.Ahead(observed.Forecast, int.MaxValue, observed.Ahead);
        MicrogridCase valued = AutoEndValues.ForControl(observed.Forecast, ahead, clock.Until(AutoEndValues.TimeShare));

        // The present takes the stores' values, but is still billed on the peaks that were really metered.
        return observed with
        {
            Present = observed.Present with { Storage = valued.Storage },
            Forecast = valued,
        };
    }
}
