namespace MicrogridEngine;

// A control step takes each device through these stages, in this order.
public abstract partial record Device
{
    /// <summary>For a device that is used once, the minutes between which that is. What it carries belongs to that one occasion.</summary>
    internal virtual (double From, double To)? Occasion => null;

    /// <summary>The fields of a measurement that this kind uses, beside <c>available</c>. Others get a warning.</summary>
    internal virtual string[] MeasuredFields => [];

    /// <summary>The device while it is measured to be unavailable, or null for a kind that cannot be.</summary>
    internal virtual Device? OutOfService() => null;

    /// <summary>
    /// What the device carries into a step that is planned a second time. That is what it carried into the first plan,
    /// unless the set-points of that plan began something that cannot be taken back.
    /// </summary>
    internal virtual CarriedState? Reopen(CarriedState? opening, CarriedState? ordered, DeviceMeasurement measured) =>
        opening;

    /// <summary>What the device carries, where a measurement shows that it did not do as it was told.</summary>
    internal virtual CarriedState? Correct(
        CarriedState? state, DeviceMeasurement measured, MicrogridCase window, MeasurementNotes notes) => state;

    /// <summary>The device as it enters a window, given what the last step left. The state is null before the first step.</summary>
    internal virtual Device Resume(CarriedState? state, MicrogridCase window) => this;

    /// <summary>The resumed device as it is measured to be, for a live controller.</summary>
    internal virtual Device AsMeasured(DeviceMeasurement measured, MeasurementNotes notes) => this;

    /// <summary>The state from which the device would resume just as it now is, measurements included.</summary>
    internal virtual CarriedState? Opening(CarriedState? resumedFrom) => resumedFrom;

    /// <summary>The device that the redispatch of one step sees: it keeps what the plan committed it to.</summary>
    internal virtual Device Commit(Commitment commitment) => this;

    /// <summary>Whether the device can do this now and still keep the rules that span steps.</summary>
    internal virtual bool Permits(Commitment commitment, DeviceSchedule proposed) => true;

    /// <summary>The device against which a realised step is checked and costed: nothing in it only steers plans.</summary>
    internal virtual Device Settle(Commitment commitment, DeviceSchedule realised) => this;

    /// <summary>What a realised step leaves for the next, if anything.</summary>
    internal virtual CarriedState? Carry(Commitment commitment, DeviceSchedule realised) => null;
}
