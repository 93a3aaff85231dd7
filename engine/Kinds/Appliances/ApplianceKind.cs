namespace MicrogridEngine;

internal sealed class ApplianceKind : DeviceKind<Appliance>
{
    protected override DeviceModel Model(Appliance device) => new ApplianceModel(device);

    protected override DeviceControl Control(Appliance device) => new ApplianceControl(device);
}
