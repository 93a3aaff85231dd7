namespace MicrogridEngine;

internal sealed class LoadDeviceKind : DeviceKind<Load>
{
    protected override DeviceModel Model(Load device) => new LoadModel(device);

    protected override DeviceControl Control(Load device) => new LoadControl(device);
}
