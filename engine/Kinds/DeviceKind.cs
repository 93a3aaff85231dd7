namespace MicrogridEngine;

/// <summary>All that the engine knows about one kind of device.</summary>
internal abstract class DeviceKind
{
    public abstract bool Covers(Device device);

    public abstract DeviceModel ModelOf(Device device);

    public abstract DeviceControl ControlOf(Device device);
}

/// <summary>A kind whose data record is <typeparamref name="T"/>.</summary>
internal abstract class DeviceKind<T> : DeviceKind
    where T : Device
{
    public sealed override bool Covers(Device device) => device is T;

    public sealed override DeviceModel ModelOf(Device device) => Model((T)device);

    public sealed override DeviceControl ControlOf(Device device) => Control((T)device);

    protected abstract DeviceModel Model(T device);

    protected abstract DeviceControl Control(T device);
}
