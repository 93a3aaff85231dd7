namespace MicrogridEngine;

internal sealed class StorageModel(Storage device) : DeviceModel
{
    public Storage Device => device;
}
