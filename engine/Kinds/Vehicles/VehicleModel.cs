namespace MicrogridEngine;

internal sealed class VehicleModel(Vehicle device) : DeviceModel
{
    public Vehicle Device => device;
}
