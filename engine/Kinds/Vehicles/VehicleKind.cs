namespace MicrogridEngine;

internal sealed class VehicleKind : DeviceKind<Vehicle>
{
    protected override DeviceModel Model(Vehicle device) => new VehicleModel(device);

    protected override DeviceControl Control(Vehicle device) => new VehicleControl(device);
}
