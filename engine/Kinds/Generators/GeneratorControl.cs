namespace MicrogridEngine;

internal sealed class GeneratorControl(Generator device) : DeviceControl
{
    public Generator Device => device;
}
