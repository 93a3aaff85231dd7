using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>Runs an appliance in closed loop. Once it has started, nothing interrupts its profile.</summary>
internal sealed class ApplianceControl(Appliance device) : DeviceControl(device)
{
    // On standby it draws less than this share of its highest power.
    private const double StandbyShare = 0.02;

    public override string[] MeasuredFields => ["on", "p_kw"];

    public override (double From, double To)? Occasion => (device.EarliestMinute, device.DeadlineMinute);

    public override Device OutOfService() => Idle() with { Recurrence = null };

    public override CarriedState? Reopen(CarriedState? opening, CarriedState? ordered, DeviceMeasurement measured) =>
        opening is not CarriedRun { MinutesRun: > 0 }
        && ordered is CarriedRun { MinutesRun: > 0 }
        && IsRunning(measured) is not false
            ? CarriedRun.Starting
            : opening;

    /// <summary>One that is found running has started. One that is off just after its start is planned again.</summary>
    public override CarriedState? Correct(
        CarriedState? state,
        DeviceMeasurement measured,
        MicrogridCase window,
        MeasurementNotes notes
    )
    {
        if (IsRunning(measured) is not { } running || state is CarriedRun { StartsNow: true })
        {
            return state;
        }

        double[] profile = device.ProfilePerStep(window);
        int stepsRun = (int)
            Math.Min(Math.Round(((state as CarriedRun)?.MinutesRun ?? 0) / window.StepMinutes), int.MaxValue);
        bool mayStart = stepsRun == 0 && device.EarliestMinute < window.StepMinutes && device.DeadlineMinute > 0;

        // A profile may pause, and then no power is no sign of a fault.
        bool shouldShow =
            stepsRun > 0
            && stepsRun < profile.Length
            && (measured.On is not null || Math.Min(profile[stepsRun - 1], profile[stepsRun]) > StandbyKw);
        (string? remark, CarriedState? corrected) = running switch
        {
            true when mayStart => ("is running, though it was not started, so its run begins now", CarriedRun.Starting),
            true when stepsRun == 0 || stepsRun > profile.Length => (
                "is running outside its run, which is not planned for",
                state
            ),
            false when shouldShow && stepsRun == 1 => ("did not start, so its run is planned again", null),
            false when shouldShow => ("is off in the middle of its run, which is taken to go on", state),
            _ => ((string?)null, state),
        };
        if (remark is not null)
        {
            notes.Add("runs", device, remark);
        }

        return corrected;
    }

    public override Device Resume(CarriedState? state, MicrogridCase window)
    {
        double[] profile = device.ProfilePerStep(window);
        if (Own(state) is { MinutesRun: > 0 and var minutes })
        {
            int stepsRun = (int)Math.Min(Math.Round(minutes / window.StepMinutes), profile.Length);
            return stepsRun < profile.Length ? RunningNow(profile.AsSpan(stepsRun), window) : Idle();
        }

        (int first, int last) = device.StartRange(window, profile.Length);
        bool isTooLate = device.DeadlineMinute > 0 && last < first;

        // One that recurs has another day to come, so it does not run past its deadline.
        return state is CarriedRun { StartsNow: true } || (isTooLate && device.Recurrence is null)
                ? RunningNow(profile, window)
            : isTooLate ? Idle()
            : device;
    }

    public override Device Commit(Commitment commitment) =>
        RunsNow(commitment) ? RunningNow(device.ProfilePerStep(commitment.Step).AsSpan(0, 1), commitment.Step) : Idle();

    public override Device Settle(Commitment commitment, DeviceSchedule realised) => Commit(commitment);

    public override CarriedState Carry(Commitment commitment, DeviceSchedule realised, CheckReport report) =>
        new CarriedRun(
            (Own(commitment.Before(device))?.MinutesRun ?? 0) + (RunsNow(commitment) ? commitment.Step.StepMinutes : 0)
        )
        {
            Day = device.Recurrence?.Day,
        };

    /// <summary>A profile may open with zeros, so the start shows only further on in the plan.</summary>
    public override int PlanStepsRead => int.MaxValue;

    public override double DrawKw(Commitment commitment) =>
        RunsNow(commitment) ? device.ProfilePerStep(commitment.Step)[0] : 0;

    public override DeviceSchedule Wish(MicrogridCase step, bool startsEarly) =>
        startsEarly ? Plan.Steady(0) with { PKw = [.. device.ProfilePerStep(step)] } : Unplanned(step);

    private double StandbyKw => StandbyShare * device.ProfileKw.Max();

    /// <summary>What is carried, unless that is of another day's run.</summary>
    private CarriedRun? Own(CarriedState? state) =>
        state is CarriedRun run && device.Recurrence?.Owns(run.Day) != false ? run : null;

    private bool? IsRunning(DeviceMeasurement measured) =>
        measured.On ?? (measured.PKw is { } power ? power > StandbyKw : null);

    private bool RunsNow(Commitment commitment)
    {
        double[] profile = device.ProfilePerStep(commitment.Step);
        (int first, int last) = device.StartRange(commitment.Step, profile.Length);
        if (device.DeadlineMinute <= 0 || first > 0)
        {
            return false;
        }

        // A profile may open with zeros, so the start shows only where the plan first draws.
        DeviceSchedule planned = commitment.Planned(device);
        int firstDraw = Array.FindIndex(profile, power => power > 0);
        return last <= 0
            || (firstDraw >= 0 && firstDraw < planned.PKw.Length && planned.PKw[firstDraw] > profile[firstDraw] / 2);
    }

    private Appliance RunningNow(ReadOnlySpan<double> rest, MicrogridCase window) =>
        device with
        {
            ProfileKw = [.. rest],
            ProfileStepMinutes = null,
            EarliestMinute = 0,
            DeadlineMinute = rest.Length * window.StepMinutes,
        };

    private Appliance Idle() => device with { EarliestMinute = 0, DeadlineMinute = 0 };
}
