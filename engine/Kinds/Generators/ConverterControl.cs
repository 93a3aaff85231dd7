using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>Runs a converter in closed loop as a generator is run, and keeps track of its direction.</summary>
internal sealed class ConverterControl(Converter device) : DeviceControl(device)
{
    private readonly GeneratorControl unit = new(device.Unit);

    public override string[] MeasuredFields => unit.MeasuredFields;

    public override Device OutOfService() => device.WithUnit(unit.OutOfService());

    public override Device WithoutForesight(MicrogridCase window) => device.WithUnit(unit.WithoutForesight(window));

    public override CarriedState? Reopen(CarriedState? opening, CarriedState? ordered, DeviceMeasurement measured) =>
        (opening, ordered) is (CarriedConversion was, CarriedConversion told)
        && unit.Reopen(was.Unit, told.Unit, Throughput(measured)) is CarriedStatus status
        && status != was.Unit
            ? told with
            {
                Unit = status,
            }
            : opening;

    public override CarriedState Opening(CarriedState? resumedFrom, MicrogridCase window) =>
        new CarriedConversion(new(device.Unit.Initial), device.WasReversed);

    public override Device Resume(CarriedState? state, MicrogridCase window) =>
        state is CarriedConversion carried
            ? device.WithUnit(unit.Resume(carried.Unit, window), carried.Reversed && device.Reversible)
            : device;

    public override Device AsMeasured(DeviceMeasurement measured, MicrogridCase window, MeasurementNotes notes) =>
        device.WithUnit(
            unit.AsMeasured(Throughput(measured), window, notes),
            measured.PKw is { } kw ? device.Reversible && kw < 0 : null
        );

    /// <summary>A ramp through a change of direction is no plain limit, so a reversible converter keeps it.</summary>
    public override Device Commit(Commitment commitment) =>
        device is { Reversible: true, RampKwPerMinute: not null } && CommittedStatus(commitment) is not null
            ? device with
            {
                MinUpMinutes = 0,
                MinDownMinutes = 0,
            }
            : device.WithUnit(unit.Commit(commitment));

    public override bool? CommittedStatus(Commitment commitment) => unit.CommittedStatus(commitment);

    public override CarriedState Carry(Commitment commitment, DeviceSchedule realised, CheckReport report) =>
        new CarriedConversion(
            (CarriedStatus)unit.Carry(commitment, ConverterCheck.Throughput(device, realised), report),
            device.Reversible && realised.PKw[0] < 0
        );

    public override DeviceSchedule Unplanned(MicrogridCase step) => unit.Unplanned(step);

    /// <summary>Its active power is chosen across the carriers, so only its reactive power is offered.</summary>
    public override void Offer(PowerOffer offer, Commitment commitment)
    {
        if (CommittedStatus(commitment) is true)
        {
            offer.SetReactive(commitment.Planned(device).QKvar[0], device.QMinKvar, device.QMaxKvar);
        }
    }

    public override DeviceSchedule Dispatched(PowerOffer taken, Commitment commitment) =>
        base.Dispatched(taken, commitment) with
        {
            On = [CommittedStatus(commitment) is true],
        };

    private DeviceMeasurement Throughput(DeviceMeasurement measured) =>
        device.Reversible && measured.PKw < 0 ? measured with { PKw = -measured.PKw } : measured;
}
