using MicrogridEngine.Operation;

namespace MicrogridEngine;

// A control step takes each device through these stages, in this order.
public abstract partial record Device
{
    /// <summary>For a device that is used once, the minutes between which that is. What it carries belongs to that one occasion.</summary>
    internal virtual (double From, double To)? Occasion => null;

    /// <summary>The device as it enters a window, given what the last step left. The state is null before the first step.</summary>
    internal virtual Device Resume(CarriedState? state, MicrogridCase window) => this;

    /// <summary>The resumed device as it is measured to be, for a live controller.</summary>
    internal virtual Device AsMeasured(DeviceMeasurement measured, MeasurementNotes notes) => this;

    /// <summary>The device that the redispatch of one step sees: it keeps what the plan committed it to.</summary>
    internal virtual Device Commit(Commitment commitment) => this;

    /// <summary>Whether the device can do this now and still keep the rules that span steps.</summary>
    internal virtual bool Permits(Commitment commitment, DeviceSchedule proposed) => true;

    /// <summary>The device against which a realised step is checked and costed: nothing in it only steers plans.</summary>
    internal virtual Device Settle(Commitment commitment, DeviceSchedule realised) => this;

    /// <summary>What a realised step leaves for the next, if anything.</summary>
    internal virtual CarriedState? Carry(Commitment commitment, DeviceSchedule realised) => null;
}
