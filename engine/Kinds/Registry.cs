namespace MicrogridEngine;

/// <summary>The kinds of device. A new kind is added here, and nowhere else outside its own files.</summary>
internal static class Registry
{
    /// <summary>In the order in which a case lists its devices. The grid is last, since it meets what the others leave.</summary>
    public static DeviceKind[] All { get; } =
    [
        new GeneratorKind(),
        new StorageKind(),
        new RenewableKind(),
        new LoadDeviceKind(),
        new VehicleKind(),
        new ApplianceKind(),
        new ThermalLoadKind(),
        new CustomKind(),
        new GridKind(),
    ];

    public static DeviceKind Kind(this Device device)
    {
        foreach (DeviceKind kind in All)
        {
            if (kind.Covers(device))
            {
                return kind;
            }
        }

        throw new InvalidOperationException($"{device.GetType().Name} is not in the registry.");
    }

    public static DeviceModel Model(this Device device) => device.Kind().ModelOf(device);

    public static DeviceControl Control(this Device device) => device.Kind().ControlOf(device);
}
