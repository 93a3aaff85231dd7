namespace MicrogridEngine;

internal sealed class GridControl(GridLink device) : DeviceControl
{
    public GridLink Device => device;
}
