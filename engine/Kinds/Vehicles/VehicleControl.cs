using MicrogridEngine.Common;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>Runs a car's charging and discharging in closed loop.</summary>
internal sealed class VehicleControl(Vehicle device) : DeviceControl(device)
{
    // A car that stays can still catch up, so at equal penalties its charge is put off before a load is shed.
    private const double DeferralDiscount = 0.999;

    // Among such cars, the one with the most time to spare gives way first.
    private const double SpareTimeDiscount = 0.01;

    // A charger follows its set-point to within this share of its rating, which is not worth a warning.
    private const double UsualDeviation = 0.1;

    public override (double From, double To)? Occasion => (device.ArriveMinute, device.DepartMinute);

    public override string[] MeasuredFields => device.HasBattery ? ["p_kw", "e_kwh"] : ["p_kw"];

    private double ToleranceKw => 1e-6 * Math.Max(device.PMaxKw, device.DischargeKw);

    private double SpareShareOfStay =>
        device.PMaxKw * (device.DepartMinute - Math.Max(0, device.ArriveMinute)) / 60 is > 0 and var mostKwh
            ? Math.Clamp(1 - (device.EnergyKwh / mostKwh), 0, 1)
            : 0;

    public override Device OutOfService() => device with { PMinKw = 0, PMaxKw = 0, DischargeKw = 0 };

    /// <summary>
    /// The power that is measured takes the place of the last set-point in the energy delivered. A charge that is
    /// measured during the stay takes the place of the one carried.
    /// </summary>
    public override CarriedState? Correct(
        CarriedState? state,
        DeviceMeasurement measured,
        MicrogridCase window,
        MeasurementNotes notes
    )
    {
        state = measured.PKw is { } kw ? HavingDrawn(state, kw, notes) : state;
        if (measured.EKwh is not { } given || device.CapacityKwh is not { } capacity || ShareOfStep(window) == 0)
        {
            return state;
        }

        CarriedCharge charge = Own(state) ?? new(device.EnergyKwh, false) { Day = device.Recurrence?.Day };
        double heldKwh = charge.EKwh ?? device.ArrivalKwh;
        return (charge with { EKwh = heldKwh }).Gaining(notes.Clip(device, "e_kwh", given, 0, capacity) - heldKwh);
    }

    public override CarriedState? Opening(CarriedState? resumedFrom, MicrogridCase window) =>
        resumedFrom is CarriedCharge charge ? charge with { LastStep = null } : null;

    public override Device Resume(CarriedState? state, MicrogridCase window) =>
        Own(state) is { } carried
            ? device with
            {
                EnergyKwh = device.DischargeKw > 0 ? carried.RemainingKwh : Math.Max(0, carried.RemainingKwh),
                EArrivalKwh = device.HasBattery ? carried.EKwh ?? device.ArrivalKwh : null,
            }
            : device;

    /// <summary>Only a market has later prices to go by. Elsewhere a long stay keeps to an even pace.</summary>
    public override Device Prepare(Prospect prospect)
    {
        Vehicle car =
            prospect.Horizon.Grid is MarketGrid && LongStays.IsLong(device, prospect.Horizon)
                ? prospect.Shared(seen => new LongStays(seen)).Prepare(device)
                : device;
        return car.ChargeCurve.IsEmpty ? car : InTimeForTaper(car, prospect.Horizon);
    }

    /// <summary>
    /// A stay of exactly this step, so that all of the planned charge is due. A car that may discharge can so give more
    /// than was planned, at its penalty.
    /// </summary>
    public override Device Commit(Commitment commitment)
    {
        MicrogridCase step = commitment.Step;
        double draw = DrawKw(commitment);
        return device with
        {
            ArriveMinute = 0,
            DepartMinute = step.StepMinutes,
            Recurrence = null,
            EnergyKwh = GainKwh(draw, step),
            PMinKw = 0,
            PMaxKw = device.DischargeKw > 0 ? Math.Max(0, draw) : device.PMaxKw,
            DischargeKw = PermittedRange(commitment).MostFeedKw,
            ChargeCurve = [],
            WearPerKwh = draw < 0 ? WorthOfPlannedFeed(commitment) : device.WearPerKwh,
            PenaltyPerKwh =
                device.PenaltyUnder(step.Penalties)
                * (LeavesIn(step) ? 1 : DeferralDiscount - (SpareTimeDiscount * SpareShareOfStay)),
        };
    }

    public override bool Permits(Commitment commitment, DeviceSchedule proposed) =>
        Math.Abs(NearestPermitted(proposed.PKw[0], commitment) - proposed.PKw[0]) <= ToleranceKw;

    /// <summary>Until it leaves, no more is due than it gained, so that a shortfall is charged once.</summary>
    public override Device Settle(Commitment commitment, DeviceSchedule realised) =>
        LeavesIn(commitment.Step) ? device : device with { DueKwh = GainKwh(realised.PKw[0], commitment.Step) };

    public override CarriedState Carry(Commitment commitment, DeviceSchedule realised, CheckReport report)
    {
        double hours = commitment.Step.StepHours,
            gained = GainKwh(realised.PKw[0], commitment.Step),
            remaining = device.EnergyKwh - gained;
        return new CarriedCharge(
            (device.HasBattery ? Math.Abs(remaining) : remaining) > ToleranceKw * hours ? remaining : 0,
            UsedPartStep(commitment) || IsPartPower(realised.PKw[0], commitment.Step)
        )
        {
            LastStep = new(realised.PKw[0], hours),
            EKwh = device.HasBattery ? Math.Max(0, device.ArrivalKwh + gained) : null,
            Day = device.Recurrence?.Day,
        };
    }

    /// <summary>A car that has not arrived is not known to be coming, nor one that is here to be coming back.</summary>
    public override Device WithoutForesight(MicrogridCase window) =>
        device.ArriveMinute < window.StepMinutes
            ? device with
            {
                Recurrence = null,
            }
            : (Vehicle)OutOfService() with
            {
                EnergyKwh = 0,
                Recurrence = null,
            };

    public override bool MayGoShort => true;

    public override double MostFeedKw => device.DischargeKw;

    /// <summary>It charges flat out until it has what it wants.</summary>
    public override DeviceSchedule Unplanned(MicrogridCase step) =>
        Plan.Steady(device.HasBattery ? Math.Min(device.PMaxKw, WantedKw(step)) : device.PMaxKw) with
        {
            EKwh = device.HasBattery ? [device.ArrivalKwh] : [],
        };

    public override double DrawKw(Commitment commitment) =>
        commitment.Paused.Contains(device.Name) ? 0 : NearestPermitted(commitment.Planned(device).PKw[0], commitment);

    /// <summary>
    /// The car that leaves last gives up its charge first. None feeds more than its plan says until all have done so.
    /// </summary>
    public override void Offer(PowerOffer offer, Commitment commitment)
    {
        double draw = DrawKw(commitment),
            feed = Math.Max(0, -draw);
        offer.Kw = (offer.Cutback.Interruptible - 1) * Math.Max(0, draw);
        offer.AddShedding(MeritRank.Vehicles, -device.DepartMinute, takesTurns: true);
        offer.AddBand(0, feed, feed, MeritRank.Discharging);
        offer.AddBand(feed, PermittedRange(commitment).MostFeedKw, feed, MeritRank.Vehicles);
    }

    public override DeviceSchedule Dispatched(PowerOffer taken, Commitment commitment) =>
        base.Dispatched(taken, commitment) with
        {
            EKwh = device.HasBattery ? [Math.Max(0, device.ArrivalKwh + GainKwh(-taken.Kw, commitment.Step))] : [],
        };

    /// <summary>Makes enough due within the horizon for the rest to fit through the charge curve after it.</summary>
    private static Vehicle InTimeForTaper(Vehicle car, MicrogridCase horizon)
    {
        (double arrives, double departs, double dueKwh) = VehicleModel.StayOf(
            car,
            horizon.StepMinutes,
            horizon.HorizonSteps
        );
        var physics = new StorePhysics(car.Battery, horizon.StepHours);
        double neededKwh = car.ArrivalKwh + car.EnergyKwh;
        for (
            double step = Math.Ceiling(departs);
            step > horizon.HorizonSteps && neededKwh > car.ArrivalKwh + dueKwh;
            step--
        )
        {
            double before = physics.LeastBefore(neededKwh, Math.Min(1, departs + 1 - step));
            (neededKwh, step) = (before, before < neededKwh ? step : 0);
        }

        return arrives < horizon.HorizonSteps && departs > horizon.HorizonSteps
            ? car with
            {
                DueKwh = Math.Max(dueKwh, neededKwh - car.ArrivalKwh),
            }
            : car;
    }

    /// <summary>
    /// The price below which a car keeps what it was to feed. Unless the plan exports, that lies between the prices of
    /// export and import, so the car follows the load down.
    /// </summary>
    private static double WorthOfPlannedFeed(Commitment commitment) =>
        commitment is { Step.Grid: MarketGrid market, Plan.Schedule.Grid.PKw: [> -1e-9, ..] }
        && !commitment.Step.IsIsland(0)
        && (Math.Max(0, market.ExportPrice?[0] ?? 0), market.WholePrice(commitment.Step, 0)) is var (export, import)
        && import > export
            ? (export + import) / 2
            : 0;

    private CarriedState? HavingDrawn(CarriedState? state, double given, MeasurementNotes notes)
    {
        if (Own(state) is not { LastStep: { } last } charge)
        {
            if (given != 0 || (device.ArriveMinute <= 0 && device.DepartMinute > 0))
            {
                notes.Unused(device, "p_kw", "it is the draw in the last step of a stay, and none is left to count");
            }

            return state;
        }

        double kw = notes.Clip(device, "p_kw", given, device.DischargeKw > 0 ? double.MinValue : 0, double.MaxValue);
        if (Math.Abs(kw - last.Kw) > UsualDeviation * device.PMaxKw)
        {
            notes.Add(
                "draws",
                device,
                $"drew {Wording.Number(kw)} kW, though it was told {Wording.Number(last.Kw, 6)}"
            );
        }

        return charge.HavingDrawn(kw, device);
    }

    /// <summary>What is carried, unless that is of another day's stay.</summary>
    private CarriedCharge? Own(CarriedState? state) =>
        state is CarriedCharge charge && device.Recurrence?.Owns(charge.Day) != false ? charge : null;

    private double GainKwh(double drawKw, MicrogridCase step) =>
        device.HasBattery
            ? new StorePhysics(device.Battery, step.StepHours).EnergyChange(-drawKw)
            : drawKw * step.StepHours;

    private double WantedKw(MicrogridCase step) => Math.Max(0, device.EnergyKwh) / GainKwh(1, step);

    /// <summary>The most that its battery lets it feed and draw in this step.</summary>
    private (double MostFeedKw, double MostDrawKw) PermittedRange(Commitment commitment)
    {
        if (!device.HasBattery || commitment.Paused.Contains(device.Name))
        {
            return default;
        }

        var physics = new StorePhysics(device.Battery, commitment.Step.StepHours);
        double share = ShareOfStep(commitment.Step);
        return (
            Math.Min(share * device.DischargeKw, physics.PowerRange.Most),
            Math.Min(share * physics.MostChargeKw(device.ArrivalKwh), -physics.PowerRange.Least)
        );
    }

    /// <summary>
    /// A car whose battery is described keeps its one step below the least power for when it finishes, leaves, or has
    /// no room for more.
    /// </summary>
    private double NearestForBattery(double drawKw, Commitment commitment)
    {
        MicrogridCase step = commitment.Step;
        (double mostFeed, double most) = PermittedRange(commitment);
        double least = device.PMinKw * ShareOfStep(step);
        drawKw = Math.Clamp(drawKw, -mostFeed, most);
        bool hasNeed =
            LeavesIn(step) || most < least || (device.EnergyKwh > 0 && drawKw >= WantedKw(step) - ToleranceKw);
        return !IsPartPower(drawKw, step) || (hasNeed && !UsedPartStep(commitment)) ? drawKw
            : most >= least ? least
            : 0;
    }

    /// <summary>
    /// A stay may have one step below the least power, and each new plan assumes that this step is still unused. So it
    /// is granted only if full-power steps can deliver the rest. From then on, each draw is changed as little as is
    /// needed for that to stay true.
    /// </summary>
    private double NearestPermitted(double drawKw, Commitment commitment)
    {
        if (device.HasBattery)
        {
            return NearestForBattery(drawKw, commitment);
        }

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

    private bool UsedPartStep(Commitment commitment) => Own(commitment.Before(device)) is { UsedPartStep: true };

    private bool IsPartPower(double drawKw, MicrogridCase step) =>
        drawKw > ToleranceKw && drawKw < (device.PMinKw * ShareOfStep(step)) - ToleranceKw;

    private double ShareOfStep(MicrogridCase step) =>
        Math.Max(0, Math.Min(device.DepartMinute, step.StepMinutes) - Math.Max(device.ArriveMinute, 0))
        / step.StepMinutes;

    private bool LeavesIn(MicrogridCase step) => step.StepsCovering(device.DepartMinute) == 1;
}
