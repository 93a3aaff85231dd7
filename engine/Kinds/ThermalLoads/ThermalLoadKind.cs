namespace MicrogridEngine;

internal sealed class ThermalLoadKind : DeviceKind<ThermalLoad>
{
    protected override DeviceModel Model(ThermalLoad device) => new ThermalLoadModel(device);

    protected override DeviceControl Control(ThermalLoad device) => new ThermalLoadControl(device);
}
