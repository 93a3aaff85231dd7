namespace MicrogridEngine;

internal sealed class ApplianceModel(Appliance device) : DeviceModel
{
    public Appliance Device => device;
}
