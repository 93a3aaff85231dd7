using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>Runs a thermal load in closed loop. With no plan, it follows a thermostat.</summary>
internal sealed class ThermalLoadControl(ThermalLoad device) : DeviceControl(device)
{
    public override string[] MeasuredFields => ["temperature_c"];

    public override Device OutOfService() => device with { PMinKw = 0, PMaxKw = 0 };

    public override CarriedState Opening(CarriedState? resumedFrom, MicrogridCase window) =>
        new CarriedTemperature(device.TInitialC);

    public override Device Resume(CarriedState? state, MicrogridCase window) =>
        state is CarriedTemperature carried ? device with { TInitialC = carried.TemperatureC } : device;

    public override Device AsMeasured(DeviceMeasurement measured, MicrogridCase window, MeasurementNotes notes)
    {
        if (measured.TemperatureC is not { } given)
        {
            notes.Missing(device);
            return device;
        }

        return device with
        {
            TInitialC = given,
        };
    }

    /// <summary>
    /// It keeps the planned draw, since only the plan knows why it heats ahead. Giving that draw up costs at least as
    /// much as shedding a load.
    /// </summary>
    public override Device Commit(Commitment commitment)
    {
        double perKw = device.Response(commitment.Step.StepHours).DegreesPerKw,
            draw = DrawKw(commitment),
            planned = device.TemperatureAfterStep(draw, commitment.Step.StepHours);
        double asALoad = perKw == 0 ? 0 : commitment.Step.Penalties.Interruptible / Math.Abs(perKw);
        return device with
        {
            PMinKw = Math.Min(device.PMinKw, draw),
            PMaxKw = draw,
            TMinC = planned,
            TMaxC = planned,
            PenaltyPerCHour = Math.Max(device.PenaltyPerCHour, asALoad),
        };
    }

    public override bool Permits(Commitment commitment, DeviceSchedule proposed) =>
        proposed.PKw[0] <= 1e-6 * device.PMaxKw || proposed.PKw[0] >= device.PMinKw - (1e-6 * device.PMaxKw);

    public override CarriedState Carry(Commitment commitment, DeviceSchedule realised, CheckReport report) =>
        new CarriedTemperature(realised[ThermalCheck.Temperature][0]);

    /// <summary>The planned draw, within limits that may have been edited since.</summary>
    public override double DrawKw(Commitment commitment) =>
        commitment.Planned(device).PKw[0] is var planned
        && planned > 1e-6 * device.PMaxKw
        && !commitment.Paused.Contains(device.Name)
            ? Math.Clamp(planned, device.PMinKw, device.PMaxKw)
            : 0;

    public override bool MayGoShort => true;

    public override DeviceSchedule Unplanned(MicrogridCase step) => Plan.Steady(device.ThermostatKw(step.StepHours));

    public override void Offer(PowerOffer offer, Commitment commitment)
    {
        offer.Kw = (offer.Cutback.Interruptible - 1) * DrawKw(commitment);
        offer.AddShedding(MeritRank.InterruptibleLoad, commitment.Step.Penalties.Interruptible, takesTurns: true);
    }

    public override DeviceSchedule Dispatched(PowerOffer taken, Commitment commitment) =>
        base.Dispatched(taken, commitment)
            .With(ThermalCheck.Temperature, [device.TemperatureAfterStep(-taken.Kw, commitment.Step.StepHours)]);
}
