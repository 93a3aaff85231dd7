namespace MicrogridEngine;

internal sealed class ThermalLoadControl(ThermalLoad device) : DeviceControl
{
    public ThermalLoad Device => device;
}
