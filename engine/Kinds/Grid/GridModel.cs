namespace MicrogridEngine;

internal sealed class GridModel(GridLink device) : DeviceModel
{
    public GridLink Device => device;
}
