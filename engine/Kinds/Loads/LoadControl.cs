namespace MicrogridEngine;

internal sealed class LoadControl(Load device) : DeviceControl
{
    public Load Device => device;
}
