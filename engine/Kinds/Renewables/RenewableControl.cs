namespace MicrogridEngine;

internal sealed class RenewableControl(Renewable device) : DeviceControl
{
    public Renewable Device => device;
}
