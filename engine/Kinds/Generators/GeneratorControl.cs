using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>
/// Runs a generator in closed loop. The plan fixes its status, and its power takes up forecast errors.
/// </summary>
internal sealed class GeneratorControl(Generator device) : DeviceControl(device)
{
    // A meter on a stopped unit may read up to this share of its rating.
    private const double IdleShare = 0.01;

    public override string[] MeasuredFields => ["on", "p_kw"];

    public override Device OutOfService() => device with { Available = 0 };

    /// <summary>A start or a stop that was ordered has happened, unless the unit is measured as it was.</summary>
    public override CarriedState? Reopen(CarriedState? opening, CarriedState? ordered, DeviceMeasurement measured) =>
        (opening, ordered) is (CarriedStatus { State.On: var was }, CarriedStatus { State.On: var told })
        && told != was
        && StatusIn(measured) != was
            ? new CarriedStatus(
                new GeneratorState
                {
                    On = told,
                    Minutes = 0,
                    PKw = told ? device.PMinKw : null,
                }
            )
            : opening;

    public override CarriedState Opening(CarriedState? resumedFrom, MicrogridCase window) =>
        new CarriedStatus(device.Initial);

    public override Device Resume(CarriedState? state, MicrogridCase window) =>
        state is CarriedStatus carried ? device with { Initial = carried.State } : device;

    /// <summary>
    /// A start or a stop that was not ordered begins its minimum up or down time now. Before the first step nothing
    /// was ordered, so no minimum time applies.
    /// </summary>
    public override Device AsMeasured(DeviceMeasurement measured, MicrogridCase window, MeasurementNotes notes)
    {
        bool? shown = StatusIn(measured);
        if (shown is false && measured.PKw > IdleShare * device.PMaxKw)
        {
            notes.Unused(device, "p_kw", "it is measured to be off");
        }

        if (shown is null && measured is { PKw: null, Available: not false })
        {
            notes.Missing(device);
        }

        bool on = shown ?? device.Initial.On;
        GeneratorState state =
            on == device.Initial.On ? device.Initial : new() { On = on, Minutes = notes.IsFirstStep ? null : 0 };
        if (on != device.Initial.On)
        {
            notes.Add(
                "status",
                device,
                on
                    ? "is on, though it was expected to be off"
                    : "is off, though it was expected to be on: it has tripped, or did not start"
            );
        }

        return device with
        {
            Initial =
                on && measured.PKw is { } power
                    ? state with
                    {
                        PKw = notes.Clip(device, "p_kw", power, device.PMinKw, device.PMaxKw),
                    }
                    : state,
            Available = Recovered(device.Available, measured, window),
        };
    }

    public override Device Commit(Commitment commitment)
    {
        if (CommittedStatus(commitment) is not { } on)
        {
            return device;
        }

        // The status is fixed, so the ramps become plain limits. Narrowing the limits and keeping the ramp
        // would be wrong: the initial power would be clipped to them, and the ramp would move with it.
        (double least, double most) = on
            ? device.PowerRange(commitment.Step.StepMinutes)
            : (device.PMinKw, device.PMaxKw);
        DeviceSchedule planned = commitment.Planned(device);
        if (
            on
            && commitment.Scope == RedispatchScope.OnCourse
            && planned.On.Length > 1
            && device.RampKwPerMinute * commitment.Step.StepMinutes is { } ramp
            && !StopsByOutage()
        )
        {
            double highest = planned.On[1] ? planned.PKw[1] + ramp : device.StoppingKw(commitment.Step.StepMinutes);
            (least, most) = (Math.Clamp(planned.PKw[1] - ramp, least, most), Math.Clamp(highest, least, most));
        }

        return device with
        {
            PMinKw = least,
            PMaxKw = most,
            WithheldKw = device.PMaxKw - most,
            RampKwPerMinute = null,
            MinUpMinutes = 0,
            MinDownMinutes = 0,
            Initial = device.Initial with { PKw = null },
        };

        // Only an outage that the plan knew of excuses it from the ramp to its stop.
        bool StopsByOutage() =>
            !planned.On[1]
            && commitment.Plan.Forecast is { HorizonSteps: > 1 } forecast
            && forecast.Units.First(unit => unit.Name == device.Name).Available[1] == 0;
    }

    /// <summary>An old plan may not know of a trip, so the unit's own rules come before the plan.</summary>
    public override bool? CommittedStatus(Commitment commitment) =>
        (commitment.Scope, device.OwedStatus(commitment.Step) ?? commitment.Planned(device).On[0]) switch
        {
            (RedispatchScope.Free, _) or (RedispatchScope.MayStart, false) => null,
            (_, bool status) => status,
        };

    public override CarriedState Carry(Commitment commitment, DeviceSchedule realised, CheckReport report)
    {
        bool on = realised.On[0];
        return new CarriedStatus(
            new GeneratorState
            {
                On = on,
                Minutes = (on == device.Initial.On ? device.Initial.Minutes : 0) + commitment.Step.StepMinutes,
                PKw = on ? Math.Clamp(realised.PKw[0], device.PMinKw, device.PMaxKw) : null,
            }
        );
    }

    public override Device WithoutForesight(MicrogridCase window) =>
        device.Available.IsConstant ? device : device with { Available = device.Available[0] };

    public override DeviceSchedule Unplanned(MicrogridCase step) => Plan.Steady(0) with { On = [device.Initial.On] };

    public override void Offer(PowerOffer offer, Commitment commitment)
    {
        if (CommittedStatus(commitment) is not true)
        {
            return;
        }

        var running = (Generator)Commit(commitment);
        DeviceSchedule planned = commitment.Planned(device);
        offer.Kw = running.PMinKw;
        offer.SetReactive(planned.QKvar[0], device.QMinKvar, device.QMaxKvar);

        // A fuel curve need not be convex, so the powers up to the plan and beyond it are each priced by themselves.
        double plannedKw = Math.Clamp(planned.PKw[0], running.PMinKw, running.PMaxKw);
        Generator[] ranges = [running with { PMaxKw = plannedKw }, running with { PMinKw = plannedKw }];
        foreach ((double from, double to, double perKwh) in ranges.SelectMany(range => range.RisingCostPieces()))
        {
            double price = perKwh + commitment.Step.CarbonCost(device.Co2KgPerKwh);
            offer.AddBand(from, to, planned.PKw[0], MeritRank.Supply, price);
        }
    }

    public override DeviceSchedule Dispatched(PowerOffer taken, Commitment commitment) =>
        base.Dispatched(taken, commitment) with
        {
            On = [CommittedStatus(commitment) is true],
        };

    /// <summary>With no measured status the power shows it, unless the unit can run at no power.</summary>
    private bool? StatusIn(DeviceMeasurement measured) =>
        measured.On
        ?? (
            measured.PKw > IdleShare * device.PMaxKw ? true
            : measured.PKw is not null && device.PMinKw > IdleShare * device.PMaxKw ? false
            : null
        );
}
