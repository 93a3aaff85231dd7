using MicrogridEngine.Operation;

namespace MicrogridEngine;

public sealed partial record Renewable
{
    internal override Device Resume(CarriedState? state, MicrogridCase window) => this;

    /// <summary>What was available, not what was used: curtailing must not drag the forecast down.</summary>
    internal override CarriedState Carry(Commitment commitment, DeviceSchedule realised) => new Observation(PKw[0], QKvar[0]);
}
