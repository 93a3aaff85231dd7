namespace MicrogridEngine;

internal sealed class CustomControl(CustomDevice device) : DeviceControl
{
    public CustomDevice Device => device;
}
