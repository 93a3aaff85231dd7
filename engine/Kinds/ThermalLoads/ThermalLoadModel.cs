namespace MicrogridEngine;

internal sealed class ThermalLoadModel(ThermalLoad device) : DeviceModel
{
    public ThermalLoad Device => device;
}
