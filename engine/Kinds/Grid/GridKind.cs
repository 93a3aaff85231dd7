namespace MicrogridEngine;

internal sealed class GridKind : DeviceKind<GridLink>
{
    protected override DeviceModel Model(GridLink device) => new GridModel(device);

    protected override DeviceControl Control(GridLink device) => new GridControl(device);
}
