using MicrogridEngine.Checking;
using MicrogridEngine.Dispatching;
using MicrogridEngine.Model;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>The kinds of device. A new kind is added here, and nowhere else outside its own files.</summary>
internal static class Registry
{
    /// <summary>
    /// In the order in which a case lists its devices. The grid is last, since it meets what the others leave.
    /// </summary>
    public static DeviceKind[] All { get; } =
    [
        new GeneratorKind(),
        new StorageKind(),
        new RenewableKind(),
        new LoadDeviceKind(),
        new VehicleKind(),
        new ApplianceKind(),
        new ThermalLoadKind(),
        new ConverterKind(),
        new CustomKind(),
        new GridKind(),
    ];

    /// <summary>Every quantity that a device's schedule can give beside its power.</summary>
    public static DeviceQuantity[] Quantities { get; } =
    [.. All.SelectMany(kind => kind.Quantities).DistinctBy(quantity => quantity.Name)];

    /// <summary>Every category of cost. Each result has them all.</summary>
    public static string[] Costs { get; } = [.. CostCategories.Shared.Union(All.SelectMany(kind => kind.Costs))];

    /// <summary>The amounts that the kinds' checks add up. Each result and each run's summary has them all.</summary>
    public static NamedAmount[] Amounts { get; } =
    [.. All.SelectMany(kind => kind.Amounts).DistinctBy(amount => amount.Name)];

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

    /// <summary>The electricity that a device supplies in a step of its schedule. It is negative if it draws.</summary>
    public static double ElectricKw(this Device device, DeviceSchedule plan, int step) =>
        device.IsElectric ? (int)device.Kind().Sign * plan.PKw[step]
        : device.CarrierNames.Contains(Carriers.Electricity)
            ? (int)device.Kind().Sign * device.Kind().SeenFrom(Carriers.Electricity, device, plan.Slice(step, 1)).PKw[0]
        : 0;

    public static DeviceModel Model(this Device device) => device.Kind().ModelOf(device);

    public static DeviceControl Control(this Device device) => device.Kind().ControlOf(device);
}
