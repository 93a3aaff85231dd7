using MicrogridEngine.Operation;

namespace MicrogridEngine;

public sealed partial record Appliance
{
    internal override (double From, double To)? Occasion => (EarliestMinute, DeadlineMinute);

    internal override Device Resume(CarriedState? state, MicrogridCase window)
    {
        double[] profile = ProfilePerStep(window);
        if (state is CarriedRun { MinutesRun: > 0 and var minutes })
        {
            int stepsRun = (int)Math.Min(Math.Round(minutes / window.StepMinutes), profile.Length);
            return stepsRun < profile.Length ? RunningNow(profile.AsSpan(stepsRun), window) : Idle();
        }

        (int first, int last) = StartRange(window, profile.Length);
        return DeadlineMinute > 0 && last < first ? RunningNow(profile, window) : this;
    }

    internal override Device Commit(Commitment commitment) =>
        RunsNow(commitment) ? RunningNow(ProfilePerStep(commitment.Step).AsSpan(0, 1), commitment.Step) : Idle();

    internal override Device Settle(Commitment commitment, DeviceSchedule realised) => Commit(commitment);

    internal override CarriedState Carry(Commitment commitment, DeviceSchedule realised) =>
        new CarriedRun(((commitment.Before(this) as CarriedRun)?.MinutesRun ?? 0) + (RunsNow(commitment) ? commitment.Step.StepMinutes : 0));

    /// <summary>The power that the plan commits it to in this step.</summary>
    internal double DrawNow(Commitment commitment) => RunsNow(commitment) ? ProfilePerStep(commitment.Step)[0] : 0;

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
        public override CarriedState AfterSkipping(double minutes) => MinutesRun > 0 ? new CarriedRun(Math.Max(0, MinutesRun + minutes)) : this;

        public override bool IsSound() => IsAmount(MinutesRun);
    }
}
