namespace MicrogridEngine;

/// <summary>One device as the optimiser sees it.</summary>
internal abstract class DeviceModel
{
}
