namespace MicrogridEngine;

internal sealed class StorageKind : DeviceKind<Storage>
{
    protected override DeviceModel Model(Storage device) => new StorageModel(device);

    protected override DeviceControl Control(Storage device) => new StorageControl(device);
}
