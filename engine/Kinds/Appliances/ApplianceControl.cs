namespace MicrogridEngine;

internal sealed class ApplianceControl(Appliance device) : DeviceControl
{
    public Appliance Device => device;
}
