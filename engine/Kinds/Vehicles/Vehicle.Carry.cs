using System.Text.Json.Serialization;

namespace MicrogridEngine;

public sealed partial record Vehicle
{
    // Putting off a car that stays harms no one yet, so at equal penalties it goes before shedding a load.
    private const double DeferralDiscount = 0.999;

    // A charger follows its set-point to within this share of its rating, which is not worth a warning.
    private const double UsualDeviation = 0.1;

    internal override (double From, double To)? Occasion => (ArriveMinute, DepartMinute);

    internal override string[] MeasuredFields => ["p_kw"];

    private double ToleranceKw => 1e-6 * PMaxKw;

    internal override Device OutOfService() => this with { PMinKw = 0, PMaxKw = 0 };

    /// <summary>The power that is measured takes the place of the last set-point in the energy delivered.</summary>
    internal override CarriedState? Correct(
        CarriedState? state, DeviceMeasurement measured, MicrogridCase window, MeasurementNotes notes)
    {
        if (measured.PKw is not { } given)
        {
            return state;
        }

        if (state is not CarriedCharge { LastStep: { } last } charge)
        {
            if (given != 0 || (ArriveMinute <= 0 && DepartMinute > 0))
            {
                notes.Unused(this, "p_kw", "it is the draw in the last step of a stay, and none is left to count");
            }

            return state;
        }

        double kw = notes.Clip(this, "p_kw", given, 0, double.MaxValue);
        if (Math.Abs(kw - last.Kw) > UsualDeviation * PMaxKw)
        {
            notes.Add("draws", this, $"drew {Wording.Number(kw)} kW, though it was told {Wording.Number(last.Kw, 6)}");
        }

        return charge.HavingDrawn(kw);
    }

    internal override CarriedState? Opening(CarriedState? resumedFrom) =>
        resumedFrom is CarriedCharge charge ? charge with { LastStep = null } : null;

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
            UsedPartStep(commitment) || IsPartPower(realised.PKw[0], commitment.Step))
        {
            LastStep = new(realised.PKw[0], hours),
        };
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
        /// <summary>The draw that has been counted on trust, until a measurement replaces it.</summary>
        [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
        public OrderedDraw? LastStep { get; init; }

        public CarriedCharge HavingDrawn(double? kw) => (LastStep, kw) is ({ } last, >= 0 and { } drawn)
            ? new(Math.Max(0, RemainingKwh + ((last.Kw - drawn) * last.Hours)), UsedPartStep)
            : this;

        public override bool IsSound() =>
            IsAmount(RemainingKwh) && (LastStep is not { } last || (IsAmount(Math.Abs(last.Kw)) && IsAmount(last.Hours)));
    }

    /// <summary>A set-point, and how long it held.</summary>
    internal sealed record OrderedDraw(double Kw, double Hours);
}
