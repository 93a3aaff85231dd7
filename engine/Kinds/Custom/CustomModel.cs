namespace MicrogridEngine;

internal sealed class CustomModel(CustomDevice device) : DeviceModel
{
    public CustomDevice Device => device;
}
