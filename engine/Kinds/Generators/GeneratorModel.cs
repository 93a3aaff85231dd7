namespace MicrogridEngine;

internal sealed class GeneratorModel(Generator device) : DeviceModel
{
    public Generator Device => device;
}
