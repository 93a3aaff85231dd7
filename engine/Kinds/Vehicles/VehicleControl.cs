namespace MicrogridEngine;

internal sealed class VehicleControl(Vehicle device) : DeviceControl
{
    public Vehicle Device => device;
}
