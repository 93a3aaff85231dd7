namespace MicrogridEngine;

public sealed partial record Generator
{
    // A meter on a stopped unit reads a little above nothing.
    private const double IdleShare = 0.01;

    private double? PowerBefore => Initial.PKw is { } power ? Math.Clamp(power, PMinKw, PMaxKw) : null;

    internal override string[] MeasuredFields => ["on", "p_kw"];

    internal override Device OutOfService() => this with { Available = 0 };

    /// <summary>A start or a stop that was ordered has happened, unless the unit is measured as it was.</summary>
    internal override CarriedState? Reopen(CarriedState? opening, CarriedState? ordered, DeviceMeasurement measured) =>
        (opening, ordered) is (CarriedStatus { State.On: var was }, CarriedStatus { State.On: var told })
        && told != was && StatusIn(measured) != was
            ? new CarriedStatus(new GeneratorState { On = told, Minutes = 0, PKw = told ? PMinKw : null })
            : opening;

    internal override CarriedState Opening(CarriedState? resumedFrom) => new CarriedStatus(Initial);

    internal override Device Resume(CarriedState? state, MicrogridCase window) =>
        state is CarriedStatus carried ? this with { Initial = carried.State } : this;

    /// <summary>A switch that was not ordered starts its minimum time now. Before the first step nothing was ordered, and nothing is owed.</summary>
    internal override Device AsMeasured(DeviceMeasurement measured, MeasurementNotes notes)
    {
        bool? shown = StatusIn(measured);
        if (shown is false && measured.PKw > IdleShare * PMaxKw)
        {
            notes.Unused(this, "p_kw", "it is measured to be off");
        }

        if (shown is null && measured is { PKw: null, Available: not false })
        {
            notes.Missing(this);
        }

        bool on = shown ?? Initial.On;
        GeneratorState state = on == Initial.On ? Initial : new() { On = on, Minutes = notes.IsFirstStep ? null : 0 };
        if (on != Initial.On)
        {
            notes.Add("status", this, on ? "is on, though it was expected to be off" : "is off, though it was expected to be on: it has tripped, or did not start");
        }

        return this with { Initial = on && measured.PKw is { } power ? state with { PKw = notes.Clip(this, "p_kw", power, PMinKw, PMaxKw) } : state };
    }

    internal override Device Commit(Commitment commitment)
    {
        if (CommittedStatus(commitment) is not { } on)
        {
            return this;
        }

        // The status is fixed, so the ramps become plain limits. Narrowing the limits and keeping the ramp
        // would be wrong: the initial power would be clipped to them, and the ramp would move with it.
        (double least, double most) = on ? PowerRange(commitment.Step.StepMinutes) : (PMinKw, PMaxKw);
        DeviceSchedule planned = commitment.Planned(this);
        if (on && commitment.Firmness == Firmness.OnCourse && planned.On.Length > 1 && RampKwPerMinute * commitment.Step.StepMinutes is { } ramp && !StopsByOutage())
        {
            (least, most) = (Math.Clamp(planned.PKw[1] - ramp, least, most), Math.Clamp(planned.On[1] ? planned.PKw[1] + ramp : StoppingKw(commitment.Step.StepMinutes), least, most));
        }

        return this with { PMinKw = least, PMaxKw = most, WithheldKw = PMaxKw - most, RampKwPerMinute = null, MinUpMinutes = 0, MinDownMinutes = 0, Initial = Initial with { PKw = null } };

        // Only an outage that the plan knew of excuses it from the ramp to its stop.
        bool StopsByOutage() => !planned.On[1] && commitment.Plan.Forecast is { HorizonSteps: > 1 } forecast && forecast.Generators.First(unit => unit.Name == Name).Available[1] == 0;
    }

    /// <summary>The status that a redispatch must keep, or null when it may choose. An old plan may not know of a trip, so what is owed comes first.</summary>
    internal bool? CommittedStatus(Commitment commitment) => (commitment.Firmness, OwedStatus(commitment.Step) ?? commitment.Planned(this).On[0]) switch
    {
        (Firmness.Free, _) or (Firmness.MayStart, false) => null,
        (_, bool status) => status,
    };

    /// <summary>The status that its own rules leave it in this step, or null if it may have either.</summary>
    internal bool? OwedStatus(MicrogridCase step) =>
        Available[0] == 0 || (!Initial.On && IsHeld(step, MinDownMinutes)) ? false
        : IsHeldOn(step) || (Initial.On && PowerBefore > StoppingKw(step.StepMinutes) + (1e-6 * PMaxKw)) ? true
        : null;

    /// <summary>Whether an order or its minimum up time keeps it on.</summary>
    internal bool IsHeldOn(MicrogridCase step) => MustRun[0] == 1 || (Initial.On && IsHeld(step, MinUpMinutes));

    /// <summary>The powers that its limits and its ramp allow in this step, if it is on.</summary>
    internal (double Least, double Most) PowerRange(double stepMinutes) => (Initial.On, PowerBefore, RampKwPerMinute * stepMinutes) switch
    {
        (false, _, not null) => (PMinKw, Math.Min(PMaxKw, StoppingKw(stepMinutes))),
        (true, { } before, { } ramp) => (Math.Max(PMinKw, before - ramp), Math.Min(PMaxKw, before + ramp)),
        _ => (PMinKw, PMaxKw),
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

    /// <summary>With no status, a power tells it, unless the unit can idle at none.</summary>
    private bool? StatusIn(DeviceMeasurement measured) => measured.On ?? (
        measured.PKw > IdleShare * PMaxKw ? true
        : measured.PKw is not null && PMinKw > IdleShare * PMaxKw ? false
        : null);

    private bool IsHeld(MicrogridCase step, double leastMinutes) => Initial.Minutes is { } spent && step.StepsCovering(leastMinutes - spent) > 0;

    /// <summary>The most power that a start reaches, or that a stop leaves.</summary>
    private double StoppingKw(double stepMinutes) => Math.Max(RampKwPerMinute * stepMinutes ?? double.PositiveInfinity, PMinKw);

    /// <summary>Its status, its time in that status and its power.</summary>
    internal sealed record CarriedStatus(GeneratorState State) : CarriedState
    {
        public override CarriedState AfterSkipping(double minutes) => new CarriedStatus(State with { Minutes = State.Minutes is { } spent ? Math.Max(0, spent + minutes) : null });

        public override bool IsSound() => IsAmount(State.Minutes ?? 0) && IsAmount(State.PKw ?? 0);
    }
}
