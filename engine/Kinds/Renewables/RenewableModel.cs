namespace MicrogridEngine;

internal sealed class RenewableModel(Renewable device) : DeviceModel
{
    public Renewable Device => device;
}
