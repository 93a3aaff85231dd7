namespace MicrogridEngine.Operation;

/// <summary>
/// Keeps a wrong time from locking the controller out. One call cannot show whether a jump of the clock is true, so it
/// is answered, and the state from before it is set aside. A later call goes on from whichever state its own time
/// follows.
/// </summary>
internal sealed class ClockJumps(ControllerState? latest, LiveTimeline timeline, Timestamp time, DateTimeOffset now)
{
    // After so many steps on the new clock, the jump is taken to be true.
    private const int ConfirmingSteps = 12;

    private const int MostSetAside = 3;

    // A message is never delayed by this much, so a time that is so far back is no late message.
    private const double FarMinutes = TimeSpan.MinutesPerDay;

    /// <summary>
    /// The state to go on from, or null to start afresh. Outages are always as they were last measured.
    /// </summary>
    public ControllerState? Choose()
    {
        if (latest is null || Follows(latest))
        {
            return latest;
        }

        ControllerState? nearest = WithEarlier(latest).Where(state => MinutesSince(state) >= 0).MinBy(MinutesSince);
        if (nearest is not null)
        {
            return ReferenceEquals(nearest, latest) ? latest : nearest with { Unavailable = latest.Unavailable };
        }

        // No earlier call confirmed the time of the first, so a call from long before it starts afresh.
        if (latest.Time == latest.Origin && MinutesSince(latest) < -FarMinutes)
        {
            return null;
        }

        return IsNow() ? SetBack(latest) : latest;
    }

    /// <summary>What to keep beside the state that a step has made from <paramref name="chosen"/>.</summary>
    public StateSetAside? SetAside(ControllerState? chosen)
    {
        if (latest is null)
        {
            return null;
        }

        if (ReferenceEquals(chosen, latest) && Follows(latest))
        {
            int steps = MinutesSince(latest) < latest.StepMinutes ? 0 : 1;
            return latest.SetAside is { StepsSince: < ConfirmingSteps } kept
                ? kept with
                {
                    StepsSince = kept.StepsSince + steps,
                }
                : null;
        }

        // A run of wrong times must not push out the last state whose time was true.
        bool isFar = ReferenceEquals(chosen, latest) && MinutesSince(latest) > FarMinutes;
        return !isFar ? new(latest with { SetAside = null }, 0)
            : WithEarlier(latest).Count() > MostSetAside ? latest.SetAside
            : new(latest, 0);
    }

    public IEnumerable<string> Warnings(ControllerState? chosen)
    {
        if (!ReferenceEquals(chosen, latest))
        {
            string goesOn = chosen is null ? "starts afresh" : $"goes on from the step at {chosen.Time}";
            yield return $"The last call was for {latest!.Time}, which this one does not follow. "
                + $"That time is taken to be wrong, and control {goesOn}.";
        }
        else if (latest is not null && !Follows(latest) && MinutesSince(latest) > FarMinutes)
        {
            yield return $"The time has jumped from {latest.Time} to {time}. "
                + "If that is wrong, a call with the true time undoes this step.";
        }
    }

    private static IEnumerable<ControllerState> WithEarlier(ControllerState state) =>
        state.SetAside is { } earlier ? WithEarlier(earlier.State).Prepend(state) : [state];

    /// <summary>Whether the time is in a state's own step or in the next.</summary>
    private bool Follows(ControllerState state) =>
        MinutesSince(state) is >= 0 and var minutes && minutes < 2 * state.StepMinutes;

    /// <summary>The state as if its step had been the one before this, for a clock that has been put back.</summary>
    private ControllerState SetBack(ControllerState state)
    {
        Timestamp located = timeline.Locate("the step's time", time);
        string stepBefore = timeline.TimeAt(timeline.StepAt(located) - 1, like: located).ToString();
        string origin = MinutesSince(Timestamp.Parse(state.Origin)) < 0 ? stepBefore : state.Origin;
        return state with { Time = stepBefore, Origin = origin, Opening = null };
    }

    private double MinutesSince(ControllerState state) => MinutesSince(Timestamp.Parse(state.Time));

    private double MinutesSince(Timestamp earlier)
    {
        long ticks = timeline.Locate("the state's time", earlier).Ticks;
        return (timeline.Locate("the step's time", time, ticks).Ticks - ticks) / (double)TimeSpan.TicksPerMinute;
    }

    /// <summary>Whether the time is the machine's own, while the last step lies in the machine's future.</summary>
    private bool IsNow() =>
        MinutesSince(timeline.AsSiteTime(now)) is var ahead
        && Math.Abs(ahead) < latest!.StepMinutes
        && ahead - MinutesSince(latest) > latest.StepMinutes;
}
