namespace MicrogridEngine;

internal sealed class GeneratorKind : DeviceKind<Generator>
{
    protected override DeviceModel Model(Generator device) => new GeneratorModel(device);

    protected override DeviceControl Control(Generator device) => new GeneratorControl(device);
}
