namespace MicrogridEngine;

internal sealed class LoadModel(Load device) : DeviceModel
{
    public Load Device => device;
}
