using MicrogridEngine.Common;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>Runs a car's charging in closed loop.</summary>
internal sealed class VehicleControl(Vehicle device) : DeviceControl(device)
{
    // A car that stays can still catch up, so at equal penalties its charge is put off before a load is shed.
    private const double DeferralDiscount = 0.999;

    // Among such cars, the one with the most time to spare gives way first.
    private const double SpareTimeDiscount = 0.01;

    // A charger follows its set-point to within this share of its rating, which is not worth a warning.
    private const double UsualDeviation = 0.1;

    public override (double From, double To)? Occasion => (device.ArriveMinute, device.DepartMinute);

    public override string[] MeasuredFields => ["p_kw"];

    private double ToleranceKw => 1e-6 * device.PMaxKw;

    private double SpareShareOfStay =>
        device.PMaxKw * (device.DepartMinute - Math.Max(0, device.ArriveMinute)) / 60 is > 0 and var mostKwh
            ? Math.Max(0, 1 - (device.EnergyKwh / mostKwh))
            : 0;

    public override Device OutOfService() => device with { PMinKw = 0, PMaxKw = 0 };

    /// <summary>The power that is measured takes the place of the last set-point in the energy delivered.</summary>
    public override CarriedState? Correct(
        CarriedState? state,
        DeviceMeasurement measured,
        MicrogridCase window,
        MeasurementNotes notes
    )
    {
        if (measured.PKw is not { } given)
        {
            return state;
        }

        if (state is not CarriedCharge { LastStep: { } last } charge)
        {
            if (given != 0 || (device.ArriveMinute <= 0 && device.DepartMinute > 0))
            {
                notes.Unused(device, "p_kw", "it is the draw in the last step of a stay, and none is left to count");
            }

            return state;
        }

        double kw = notes.Clip(device, "p_kw", given, 0, double.MaxValue);
        if (Math.Abs(kw - last.Kw) > UsualDeviation * device.PMaxKw)
        {
            notes.Add(
                "draws",
                device,
                $"drew {Wording.Number(kw)} kW, though it was told {Wording.Number(last.Kw, 6)}"
            );
        }

        return charge.HavingDrawn(kw);
    }

    public override CarriedState? Opening(CarriedState? resumedFrom, MicrogridCase window) =>
        resumedFrom is CarriedCharge charge ? charge with { LastStep = null } : null;

    public override Device Resume(CarriedState? state, MicrogridCase window) =>
        state is CarriedCharge carried ? device with { EnergyKwh = carried.RemainingKwh } : device;

    /// <summary>Only a market has later prices to go by. Elsewhere a long stay keeps to an even pace.</summary>
    public override Device Prepare(Prospect prospect) =>
        prospect.Horizon.Grid is MarketGrid && LongStays.IsLong(device, prospect.Horizon)
            ? prospect.Shared(seen => new LongStays(seen)).Prepare(device)
            : device;

    /// <summary>A stay of exactly this step, so that all of the planned charge is due.</summary>
    public override Device Commit(Commitment commitment)
    {
        MicrogridCase step = commitment.Step;
        double draw = commitment.Paused.Contains(device.Name)
            ? 0
            : NearestPermitted(commitment.Planned(device).PKw[0], commitment);
        return device with
        {
            ArriveMinute = 0,
            DepartMinute = step.StepMinutes,
            EnergyKwh = draw * step.StepHours,
            PMinKw = 0,
            PenaltyPerKwh =
                device.PenaltyUnder(step.Penalties)
                * (LeavesIn(step) ? 1 : DeferralDiscount - (SpareTimeDiscount * SpareShareOfStay)),
        };
    }

    public override bool Permits(Commitment commitment, DeviceSchedule proposed) =>
        Math.Abs(NearestPermitted(proposed.PKw[0], commitment) - proposed.PKw[0]) <= ToleranceKw;

    /// <summary>Until it leaves, no more is due than it drew, so that a shortfall is charged once.</summary>
    public override Device Settle(Commitment commitment, DeviceSchedule realised) =>
        LeavesIn(commitment.Step)
            ? device
            : device with
            {
                EnergyKwh = Math.Clamp(realised.PKw[0] * commitment.Step.StepHours, 0, device.EnergyKwh),
            };

    public override CarriedState Carry(Commitment commitment, DeviceSchedule realised, CheckReport report)
    {
        double hours = commitment.Step.StepHours,
            remaining = device.EnergyKwh - (realised.PKw[0] * hours);
        return new CarriedCharge(
            remaining > ToleranceKw * hours ? remaining : 0,
            UsedPartStep(commitment) || IsPartPower(realised.PKw[0], commitment.Step)
        )
        {
            LastStep = new(realised.PKw[0], hours),
        };
    }

    /// <summary>A car that has not arrived is not known to be coming.</summary>
    public override Device WithoutForesight(MicrogridCase window) =>
        device.ArriveMinute < window.StepMinutes ? device : device with { EnergyKwh = 0, PMinKw = 0, PMaxKw = 0 };

    public override bool MayGoShort => true;

    public override DeviceSchedule Unplanned(MicrogridCase step) => Plan.Steady(device.PMaxKw);

    public override double DrawKw(Commitment commitment) =>
        ((Vehicle)Commit(commitment)).EnergyKwh / commitment.Step.StepHours;

    /// <summary>The car that leaves last gives up its charge first.</summary>
    public override void Offer(PowerOffer offer, Commitment commitment)
    {
        double wantedKwh = ((Vehicle)Commit(commitment)).EnergyKwh;
        offer.Kw = (offer.Cutback.Interruptible - 1) * wantedKwh / commitment.Step.StepHours;
        offer.AddShedding(MeritRank.Vehicles, -device.DepartMinute, takesTurns: true);
    }

    /// <summary>
    /// A stay may have one step below the least power, and each new plan assumes that this step is still unused. So it
    /// is granted only if full-power steps can deliver the rest. From then on, each draw is changed as little as is
    /// needed for that to stay true.
    /// </summary>
    private double NearestPermitted(double drawKw, Commitment commitment)
    {
        MicrogridCase step = commitment.Step;
        double share = ShareOfStep(step),
            least = device.PMinKw * share,
            most = device.PMaxKw * share,
            wanted = device.EnergyKwh / step.StepHours;
        drawKw = Math.Clamp(drawKw, 0, Math.Min(most, wanted));
        bool used = UsedPartStep(commitment);
        if (share == 0 || device.PMinKw == 0 || (!used && (!IsPartPower(drawKw, step) || LeavesIn(step))))
        {
            return drawKw;
        }

        if (!used)
        {
            return RestAtFullPower(step)
                .Any(rest => wanted - drawKw >= rest.Least - ToleranceKw && wanted - drawKw <= rest.Most + ToleranceKw)
                ? drawKw
                : Math.Min(least, wanted);
        }

        // Failing an exact finish, it takes what it can. Pausing is always possible.
        return drawKw <= ToleranceKw
            ? 0
            : RestAtFullPower(step)
                .Select(rest => (Least: Math.Max(least, wanted - rest.Most), Most: Math.Min(most, wanted - rest.Least)))
                .Where(now => now.Least <= now.Most + ToleranceKw)
                .Select(now => Math.Min(Math.Max(drawKw, now.Least), now.Most))
                .DefaultIfEmpty(wanted >= least ? Math.Max(drawKw, least) : 0)
                .MinBy(candidate => Math.Abs(candidate - drawKw));
    }

    /// <summary>
    /// The sums of power that the steps after this one can draw with none below the minimum, as ranges.
    /// </summary>
    private IEnumerable<(double Least, double Most)> RestAtFullPower(MicrogridCase step)
    {
        double stepsLeft = Math.Max(0, (device.DepartMinute / step.StepMinutes) - 1),
            whole = Math.Floor(stepsLeft + 1e-9),
            last = Math.Max(0, stepsLeft - whole);
        for (
            int steps = 0;
            steps <= whole && steps * device.PMinKw <= (device.EnergyKwh / step.StepHours) + ToleranceKw;
            steps++
        )
        {
            yield return (steps * device.PMinKw, steps * device.PMaxKw);
            yield return ((steps + last) * device.PMinKw, (steps + last) * device.PMaxKw);
        }
    }

    private bool UsedPartStep(Commitment commitment) =>
        commitment.Before(device) is CarriedCharge { UsedPartStep: true };

    private bool IsPartPower(double drawKw, MicrogridCase step) =>
        drawKw > ToleranceKw && drawKw < (device.PMinKw * ShareOfStep(step)) - ToleranceKw;

    private double ShareOfStep(MicrogridCase step) =>
        Math.Max(0, Math.Min(device.DepartMinute, step.StepMinutes) - Math.Max(device.ArriveMinute, 0))
        / step.StepMinutes;

    private bool LeavesIn(MicrogridCase step) => step.StepsCovering(device.DepartMinute) == 1;
}
