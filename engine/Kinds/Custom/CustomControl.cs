using MicrogridEngine.Common;
using MicrogridEngine.Dispatching;

namespace MicrogridEngine.Kinds;

/// <summary>Runs a user's own device in closed loop, through the members that its author wrote.</summary>
internal sealed class CustomControl(CustomDevice device) : DeviceControl(device)
{
    public override Device Resume(CarriedState? state, MicrogridCase window) =>
        state is CarriedNumbers carried ? device with { State = carried.State } : device;

    /// <summary>Only the device knows what else it could do and still finish its plan, so it keeps to that.</summary>
    public override Device Commit(Commitment commitment) => HeldAt(commitment.Planned(device).PKw[0], cost: 0);

    public override Device Settle(Commitment commitment, DeviceSchedule realised) =>
        HeldAt(realised.PKw[0], device.Advance(OneStep(commitment.Step), realised.PKw[0]).Cost);

    public override CarriedState Carry(Commitment commitment, DeviceSchedule realised, CheckReport report)
    {
        CarriedNumbers next = new(device.Advance(OneStep(commitment.Step), realised.PKw[0]).State);
        return next.IsSound()
            ? next
            : throw new InputException(
                $"The custom device {Wording.Quoted(device.Name)} advances to a state "
                    + "that is not all finite numbers."
            );
    }

    /// <summary>It does what it would if energy were free.</summary>
    public override DeviceSchedule Unplanned(MicrogridCase step)
    {
        Span<double> power = [0];
        device.Price(OneStep(step), [0], power);
        return Plan.Steady(power[0]);
    }

    public override double DrawKw(Commitment commitment) => -commitment.Planned(device).PKw[0];

    private DeviceHorizon OneStep(MicrogridCase step) => device.HorizonIn(1, step.StepMinutes);

    private CommittedDevice HeldAt(double kw, double cost) =>
        new(kw, cost)
        {
            Name = device.Name,
            Bus = device.Bus,
            IsSource = device.HoldsIsland,
        };
}
