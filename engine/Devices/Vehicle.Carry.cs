using MicrogridEngine.Operation;

namespace MicrogridEngine;

public sealed partial record Vehicle
{
    // Putting off a car that stays harms no one yet, so at equal penalties it goes before shedding a load.
    private const double DeferralDiscount = 0.999;

    internal override (double From, double To)? Occasion => (ArriveMinute, DepartMinute);

    private double ToleranceKw => 1e-6 * PMaxKw;

    internal override Device Resume(CarriedState? state, MicrogridCase window) =>
        state is CarriedCharge carried ? this with { EnergyKwh = carried.RemainingKwh } : this;

    /// <summary>A stay of exactly this step, so that all of the planned charge is due.</summary>
    internal override Device Commit(Commitment commitment)
    {
        MicrogridCase step = commitment.Step;
        double draw = commitment.Paused.Contains(Name) ? 0 : NearestPermitted(commitment.Planned(this).PKw[0], commitment);
        return this with
        {
            ArriveMinute = 0,
            DepartMinute = step.StepMinutes,
            EnergyKwh = draw * step.StepHours,
            PMinKw = 0,
            PenaltyPerKwh = PenaltyUnder(step.Penalties) * (LeavesIn(step) ? 1 : DeferralDiscount),
        };
    }

    internal override bool Permits(Commitment commitment, DeviceSchedule proposed) =>
        Math.Abs(NearestPermitted(proposed.PKw[0], commitment) - proposed.PKw[0]) <= ToleranceKw;

    /// <summary>Until it leaves, no more is due than it drew, so that a shortfall is charged once.</summary>
    internal override Device Settle(Commitment commitment, DeviceSchedule realised) =>
        LeavesIn(commitment.Step) ? this : this with { EnergyKwh = Math.Clamp(realised.PKw[0] * commitment.Step.StepHours, 0, EnergyKwh) };

    internal override CarriedState Carry(Commitment commitment, DeviceSchedule realised)
    {
        double hours = commitment.Step.StepHours, remaining = EnergyKwh - (realised.PKw[0] * hours);
        return new CarriedCharge(
            remaining > ToleranceKw * hours ? remaining : 0,
            UsedPartStep(commitment) || IsPartPower(realised.PKw[0], commitment.Step));
    }

    /// <summary>
    /// Each plan believes that the one part-power step is still to be had. So it is granted only if full-power steps
    /// can deliver the rest, and from then on every draw is moved as little as keeps that true.
    /// </summary>
    private double NearestPermitted(double drawKw, Commitment commitment)
    {
        MicrogridCase step = commitment.Step;
        double share = ShareOfStep(step), least = PMinKw * share, most = PMaxKw * share, wanted = EnergyKwh / step.StepHours;
        drawKw = Math.Clamp(drawKw, 0, Math.Min(most, wanted));
        bool used = UsedPartStep(commitment);
        if (share == 0 || PMinKw == 0 || (!used && (!IsPartPower(drawKw, step) || LeavesIn(step))))
        {
            return drawKw;
        }

        if (!used)
        {
            return RestAtFullPower(step).Any(rest => wanted - drawKw >= rest.Least - ToleranceKw && wanted - drawKw <= rest.Most + ToleranceKw)
                ? drawKw
                : Math.Min(least, wanted);
        }

        // Failing an exact finish, it takes what it can. Pausing is always possible.
        return drawKw <= ToleranceKw ? 0 : RestAtFullPower(step)
            .Select(rest => (Least: Math.Max(least, wanted - rest.Most), Most: Math.Min(most, wanted - rest.Least)))
            .Where(now => now.Least <= now.Most + ToleranceKw)
            .Select(now => Math.Min(Math.Max(drawKw, now.Least), now.Most))
            .DefaultIfEmpty(wanted >= least ? Math.Max(drawKw, least) : 0)
            .MinBy(candidate => Math.Abs(candidate - drawKw));
    }

    /// <summary>The sums of power that the steps after this one can draw with none below the minimum, as ranges.</summary>
    private IEnumerable<(double Least, double Most)> RestAtFullPower(MicrogridCase step)
    {
        double stepsLeft = Math.Max(0, (DepartMinute / step.StepMinutes) - 1), whole = Math.Floor(stepsLeft + 1e-9), last = Math.Max(0, stepsLeft - whole);
        for (int steps = 0; steps <= whole && steps * PMinKw <= (EnergyKwh / step.StepHours) + ToleranceKw; steps++)
        {
            yield return (steps * PMinKw, steps * PMaxKw);
            yield return ((steps + last) * PMinKw, (steps + last) * PMaxKw);
        }
    }

    private bool UsedPartStep(Commitment commitment) => commitment.Before(this) is CarriedCharge { UsedPartStep: true };

    private bool IsPartPower(double drawKw, MicrogridCase step) => drawKw > ToleranceKw && drawKw < (PMinKw * ShareOfStep(step)) - ToleranceKw;

    private double ShareOfStep(MicrogridCase step) => Math.Max(0, Math.Min(DepartMinute, step.StepMinutes) - Math.Max(ArriveMinute, 0)) / step.StepMinutes;

    private bool LeavesIn(MicrogridCase step) => step.StepsCovering(DepartMinute) == 1;

    /// <summary>The energy that it still wants, and whether it has had its one step below the minimum power.</summary>
    internal sealed record CarriedCharge(double RemainingKwh, bool UsedPartStep) : CarriedState
    {
        public override bool IsSound() => IsAmount(RemainingKwh);
    }
}
