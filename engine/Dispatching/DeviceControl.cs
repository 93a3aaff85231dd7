namespace MicrogridEngine;

/// <summary>One device as a control step sees it.</summary>
internal abstract class DeviceControl
{
}
