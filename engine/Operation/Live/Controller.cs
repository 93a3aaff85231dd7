using MicrogridEngine.Forecasting;
using MicrogridEngine.Interop;
using MicrogridEngine.Operation;
using MicrogridEngine.Sites;

namespace MicrogridEngine;

/// <summary>
/// Runs a real site: measurements in, set-points and the plan out, once per step and within a deadline. It may be
/// called from any thread, and controllers in several processes may share a state file; calls then take turns.
/// </summary>
public sealed class Controller
{
    private readonly MicrogridCase site;
    private readonly ControllerOptions options;
    private readonly Lock turn = new();
    private readonly SolverThreads solverThreads = new(mostAbandoned: 1);
    private (string? Origin, LiveTimeline Timeline)? laidOut;
    private ControllerState? remembered;

    /// <summary>Makes a controller. Its state is read, or created, by the first step.</summary>
    /// <exception cref="InputException">The case or an option is not valid.</exception>
    public Controller(MicrogridCase site, ControllerOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(site);
        (this.site, this.options) = (site, options ?? new());
        CaseFields.Validate(site);
        this.options = this.options with { Solve = this.options.Solve.Validate() };
        Forecasters.RequireAmong(this.options.Forecast, Forecasters.Var, Forecasters.Persistence);
    }

    /// <summary>
    /// Gives the set-points of one step. A further call within that step plans it again, unless it brings the same
    /// measurements and forecasts as the last: then it gets the same answer, and changes nothing.
    /// </summary>
    /// <param name="measured">What is known of the site. It overrides what was predicted.</param>
    /// <param name="time">A time within the step; by default that of the measurements, or else the clock's.</param>
    /// <param name="forecasts">Forecasts in kW, in columns named after loads and renewables.</param>
    /// <param name="cancellation">Brings the deadline forward. Set-points are still returned.</param>
    /// <exception cref="InputException">
    /// The time is before the last step or outside the case's data, or the state file is damaged or cannot be written.
    /// </exception>
    /// <exception cref="IOException">Another call held the controller or its state file until the deadline.</exception>
    public ControlAnswer Step(
        Measurements? measured = null,
        Timestamp? time = null,
        SeriesSet? forecasts = null,
        CancellationToken cancellation = default
    )
    {
        StepClock clock = new(options.Solve) { Threads = solverThreads };
        clock.WaitFor(turn.TryEnter, "The controller", cancellation);
        try
        {
            using StateFile? file = options.StateFile is { } path ? new(path, clock, cancellation) : null;
            ControllerState? latest = file is null ? remembered : file.Load();
            DateTimeOffset now = DateTimeOffset.Now;
            time ??= measured?.Time;
            LiveTimeline timeline = LayOut(latest, time ?? new(now.DateTime, now.Offset));
            Timestamp asked = time ?? timeline.AsSiteTime(now);
            ClockJumps jumps = new(latest, timeline, asked, now);
            ControllerState? before = jumps.Choose();
            timeline = ReferenceEquals(before, latest) ? timeline : LayOut(before, asked);

            LiveStep step = new(
                timeline,
                LiveMoment.Of(timeline, asked, before),
                before,
                latest?.Unavailable ?? [],
                options
            );
            ControllerState after = step.Take(
                measured ?? new(),
                forecasts,
                jumps.Warnings(before),
                clock,
                cancellation
            );
            ControlAnswer answer = file?.ReadAnswer(after) ?? new(after.Answer);
            if (!ReferenceEquals(after, latest))
            {
                after = after with { SetAside = jumps.SetAside(before) };
                file?.Save(after);
                remembered = file is null ? after : null;
            }

            return answer;
        }
        finally
        {
            turn.Exit();
        }
    }

    private LiveTimeline LayOut(ControllerState? state, Timestamp time)
    {
        if (
            laidOut is not { } known
            || (!known.Timeline.HasOwnStart && (state is null || state.Origin != known.Origin))
        )
        {
            laidOut = known = (state?.Origin, new(site, state is null ? time : Timestamp.Parse(state.Origin)));
        }

        return known.Timeline;
    }
}
