using MicrogridEngine.Operation;

namespace MicrogridEngine;

public sealed partial record Load
{
    internal override Device Resume(CarriedState? state, MicrogridCase window) => this;

    // The redispatch borrows the case's interruptible penalty for its tie-break, so each load names its own.
    internal override Device Commit(Commitment commitment) =>
        Kind == LoadKind.Interruptible ? this with { PenaltyPerKwh = PenaltyPerKwh ?? commitment.Step.Penalties.Interruptible } : this;

    /// <summary>What was wanted, not what was served: shedding must not drag the forecast down.</summary>
    internal override CarriedState Carry(Commitment commitment, DeviceSchedule realised) => new Observation(PKw[0], QKvar[0]);
}
