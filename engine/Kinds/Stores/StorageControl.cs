namespace MicrogridEngine;

internal sealed class StorageControl(Storage device) : DeviceControl
{
    public Storage Device => device;
}
