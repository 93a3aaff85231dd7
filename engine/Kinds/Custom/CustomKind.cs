namespace MicrogridEngine;

internal sealed class CustomKind : DeviceKind<CustomDevice>
{
    protected override DeviceModel Model(CustomDevice device) => new CustomModel(device);

    protected override DeviceControl Control(CustomDevice device) => new CustomControl(device);
}
