namespace MicrogridEngine;

internal sealed class RenewableKind : DeviceKind<Renewable>
{
    protected override DeviceModel Model(Renewable device) => new RenewableModel(device);

    protected override DeviceControl Control(Renewable device) => new RenewableControl(device);
}
