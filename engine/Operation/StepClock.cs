using MicrogridEngine.Interop;
using MicrogridEngine.Optimisation;

namespace MicrogridEngine.Operation;

/// <summary>Shares one control step's time limit among its solves. It starts when it is made.</summary>
internal sealed class StepClock(SolveOptions options, double leastDispatchSeconds = StepClock.LeastDispatchSeconds)
{
    private const double RehearsalShare = 0.3, PlanningShare = 0.8, WaitingShare = 0.88, DispatchShare = 0.96;

    // However short the limit, a single step may be solved for until this long after the start.
    private const double LeastDispatchSeconds = 0.15;

    private readonly Deadline clock = Deadline.Never;

    public static OperatingRules PlanningRules { get; } = new() { SoftEnergyTargets = true };

    /// <summary>A clock that allows no solve at all.</summary>
    public static StepClock WithoutTime => new(new() { TimeLimitSeconds = 0 }, leastDispatchSeconds: 0);

    public SolveOptions Options { get; } = options with { Emergency = false, RootOnly = false, Prices = false };

    public double ElapsedSeconds => clock.ElapsedSeconds;

    /// <summary>Whether the step has outlasted its limit by more than a tenth and 0.2 s.</summary>
    public bool IsLate => ElapsedSeconds > (1.1 * Options.TimeLimitSeconds) + 0.2;

    /// <summary>Why the solver last failed, if it did.</summary>
    public string? Failure { get; private set; }

    /// <summary>Solves a horizon, for its least harmful plan if need be. It gives null if there was no time, or the solver failed.</summary>
    public HorizonOutcome? Plan(MicrogridCase forecast, WarmStart? start, CancellationToken cancellation) =>
        Solve(forecast, Options with { Emergency = true, TimeLimitSeconds = Left(PlanningShare) }, PlanningRules, start, cancellation);

    /// <summary>
    /// The same on another thread, which is abandoned if the solver does not stop when it is told to. While a slow solve runs,
    /// <paramref name="rehearse"/> goes through what follows it, so that a new process does not spend its last moments compiling that.
    /// </summary>
    public HorizonOutcome? PlanOrAbandon(MicrogridCase forecast, WarmStart? start, Action rehearse, CancellationToken cancellation)
    {
        if (Left(PlanningShare) <= 0)
        {
            return null;
        }

        Task<HorizonOutcome?> solving = Task.Factory.StartNew(
            () => Plan(forecast, start, cancellation), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        if (!EndsBy(RehearsalShare))
        {
            rehearse();
        }

        return EndsBy(WaitingShare) ? solving.GetAwaiter().GetResult() : null;

        bool EndsBy(double share) => Task.WaitAny([solving], (int)Math.Clamp(1000 * Left(share), 0, int.MaxValue), CancellationToken.None) == 0;
    }

    /// <summary>Solves a single step in the time that is left. It gives null if that has no schedule.</summary>
    public Schedule? Dispatch(MicrogridCase step, OperatingRules rules, double gap, bool leastHarmful) => Solve(
        step,
        Options with { Gap = gap, Emergency = leastHarmful, Explains = false, TimeLimitSeconds = Math.Max(Left(DispatchShare), leastDispatchSeconds - ElapsedSeconds) },
        rules,
        start: null,
        CancellationToken.None)?.Result.Schedule;

    private double Left(double share) => (share * Options.TimeLimitSeconds) - ElapsedSeconds;

    private HorizonOutcome? Solve(MicrogridCase window, SolveOptions settings, OperatingRules rules, WarmStart? start, CancellationToken cancellation)
    {
        try
        {
            return settings.TimeLimitSeconds > 0 ? HorizonSolver.Solve(window, settings, rules, start, cancellation) : null;
        }
        catch (SolverException failure)
        {
            Failure = failure.Message;
            return null;
        }
    }
}
