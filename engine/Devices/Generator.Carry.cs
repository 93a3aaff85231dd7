using MicrogridEngine.Operation;

namespace MicrogridEngine;

public sealed partial record Generator
{
    internal override Device Resume(CarriedState? state, MicrogridCase window) =>
        state is CarriedStatus carried ? this with { Initial = carried.State } : this;

    internal override Device Commit(Commitment commitment)
    {
        if (CommittedStatus(commitment) is not { } on)
        {
            return this;
        }

        // The status is fixed, so the ramps become plain limits. Narrowing the limits and keeping the ramp
        // would be wrong: the initial power would be clipped to them, and the ramp would move with it.
        (double least, double most) = (PMinKw, PMaxKw);
        if (on && RampKwPerMinute * commitment.Step.StepMinutes is { } ramp)
        {
            double switching = Math.Max(ramp, PMinKw);
            if (!Initial.On)
            {
                Narrow(0, switching);
            }
            else if (Initial.PKw is { } initial)
            {
                double before = Math.Clamp(initial, PMinKw, PMaxKw);
                Narrow(before - ramp, before + ramp);
            }

            DeviceSchedule planned = commitment.Planned(this);
            if (commitment.Firmness == Firmness.OnCourse && planned.On.Length > 1)
            {
                Narrow(planned.PKw[1] - ramp, planned.On[1] ? planned.PKw[1] + ramp : switching);
            }
        }

        return this with { PMinKw = least, PMaxKw = most, RampKwPerMinute = null, MinUpMinutes = 0, MinDownMinutes = 0, Initial = Initial with { PKw = null } };

        void Narrow(double from, double to) => (least, most) = (Math.Clamp(from, least, most), Math.Clamp(to, least, most));
    }

    /// <summary>The status that a redispatch must keep, or null when it may choose.</summary>
    internal bool? CommittedStatus(Commitment commitment) => (commitment.Firmness, commitment.Planned(this).On[0]) switch
    {
        (Firmness.Free, _) or (Firmness.MayStart, false) => null,
        (_, bool planned) => planned,
    };

    internal override CarriedState Carry(Commitment commitment, DeviceSchedule realised)
    {
        bool on = realised.On[0];
        return new CarriedStatus(new GeneratorState
        {
            On = on,
            Minutes = (on == Initial.On ? Initial.Minutes : 0) + commitment.Step.StepMinutes,
            PKw = on ? Math.Clamp(realised.PKw[0], PMinKw, PMaxKw) : null,
        });
    }

    /// <summary>Its status, its time in that status and its power.</summary>
    internal sealed record CarriedStatus(GeneratorState State) : CarriedState;
}
