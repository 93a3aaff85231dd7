using System.Text.Json.Serialization;

namespace MicrogridEngine;

public sealed partial record Appliance
{
    // On standby it draws less than this share of its highest power.
    private const double StandbyShare = 0.02;

    internal override string[] MeasuredFields => ["on", "p_kw"];

    internal override (double From, double To)? Occasion => (EarliestMinute, DeadlineMinute);

    internal override Device OutOfService() => Idle();

    internal override CarriedState? Reopen(CarriedState? opening, CarriedState? ordered, DeviceMeasurement measured) =>
        opening is not CarriedRun { MinutesRun: > 0 } && ordered is CarriedRun { MinutesRun: > 0 }
        && IsRunning(measured) is not false
            ? CarriedRun.Starting
            : opening;

    /// <summary>One that is found running has started. One that is off just after its start is planned again.</summary>
    internal override CarriedState? Correct(
        CarriedState? state, DeviceMeasurement measured, MicrogridCase window, MeasurementNotes notes)
    {
        if (IsRunning(measured) is not { } running || state is CarriedRun { StartsNow: true })
        {
            return state;
        }

        double[] profile = ProfilePerStep(window);
        int stepsRun = (int)Math.Min(Math.Round(((state as CarriedRun)?.MinutesRun ?? 0) / window.StepMinutes), int.MaxValue);
        bool mayStart = stepsRun == 0 && EarliestMinute < window.StepMinutes && DeadlineMinute > 0;

        // A profile may pause, and then no power is no sign of a fault.
        bool shouldShow = stepsRun > 0 && stepsRun < profile.Length
            && (measured.On is not null || Math.Min(profile[stepsRun - 1], profile[stepsRun]) > StandbyKw);
        (string? remark, CarriedState? corrected) = running switch
        {
            true when mayStart => ("is running, though it was not started, so its run begins now", CarriedRun.Starting),
            true when stepsRun == 0 || stepsRun > profile.Length => ("is running outside its run, which is not planned for", state),
            false when shouldShow && stepsRun == 1 => ("did not start, so its run is planned again", null),
            false when shouldShow => ("is off in the middle of its run, which is taken to go on", state),
            _ => ((string?)null, state),
        };
        if (remark is not null)
        {
            notes.Add("runs", this, remark);
        }

        return corrected;
    }

    internal override Device Resume(CarriedState? state, MicrogridCase window)
    {
        double[] profile = ProfilePerStep(window);
        if (state is CarriedRun { MinutesRun: > 0 and var minutes })
        {
            int stepsRun = (int)Math.Min(Math.Round(minutes / window.StepMinutes), profile.Length);
            return stepsRun < profile.Length ? RunningNow(profile.AsSpan(stepsRun), window) : Idle();
        }

        (int first, int last) = StartRange(window, profile.Length);
        bool mustStart = state is CarriedRun { StartsNow: true } || (DeadlineMinute > 0 && last < first);
        return mustStart ? RunningNow(profile, window) : this;
    }

    internal override Device Commit(Commitment commitment) =>
        RunsNow(commitment) ? RunningNow(ProfilePerStep(commitment.Step).AsSpan(0, 1), commitment.Step) : Idle();

    internal override Device Settle(Commitment commitment, DeviceSchedule realised) => Commit(commitment);

    internal override CarriedState Carry(Commitment commitment, DeviceSchedule realised) =>
        new CarriedRun(((commitment.Before(this) as CarriedRun)?.MinutesRun ?? 0) + (RunsNow(commitment) ? commitment.Step.StepMinutes : 0));

    /// <summary>The power that the plan commits it to in this step.</summary>
    internal double DrawNow(Commitment commitment) => RunsNow(commitment) ? ProfilePerStep(commitment.Step)[0] : 0;

    private double StandbyKw => StandbyShare * ProfileKw.Max();

    private bool? IsRunning(DeviceMeasurement measured) =>
        measured.On ?? (measured.PKw is { } power ? power > StandbyKw : null);

    private bool RunsNow(Commitment commitment)
    {
        double[] profile = ProfilePerStep(commitment.Step);
        (int first, int last) = StartRange(commitment.Step, profile.Length);
        if (DeadlineMinute <= 0 || first > 0)
        {
            return false;
        }

        // A profile may open with zeros, so the start shows only where the plan first draws.
        DeviceSchedule planned = commitment.Planned(this);
        int firstDraw = Array.FindIndex(profile, power => power > 0);
        return last <= 0 || (firstDraw >= 0 && firstDraw < planned.PKw.Length && planned.PKw[firstDraw] > profile[firstDraw] / 2);
    }

    private Appliance RunningNow(ReadOnlySpan<double> rest, MicrogridCase window) =>
        this with { ProfileKw = [.. rest], ProfileStepMinutes = null, EarliestMinute = 0, DeadlineMinute = rest.Length * window.StepMinutes };

    private Appliance Idle() => this with { EarliestMinute = 0, DeadlineMinute = 0 };

    /// <summary>How much of its profile it has run. Once started, it runs on with no set-points.</summary>
    internal sealed record CarriedRun(double MinutesRun) : CarriedState
    {
        public static CarriedRun Starting { get; } = new(0) { StartsNow = true };

        /// <summary>Whether its run begins in this very step, whatever a plan would prefer.</summary>
        [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
        public bool StartsNow { get; init; }

        public override CarriedState AfterSkipping(double minutes) => MinutesRun > 0 ? new CarriedRun(Math.Max(0, MinutesRun + minutes)) : this;

        public override bool IsSound() => IsAmount(MinutesRun);
    }
}
