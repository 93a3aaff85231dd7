using System.Collections.Immutable;

namespace MicrogridEngine;

/// <summary>What the grid and every device do in each step of a horizon.</summary>
public sealed partial record Schedule
{
    /// <summary>The exchange with the grid. Import is positive.</summary>
    public required DeviceSchedule Grid { get; init; }

    /// <summary>Every device, by name.</summary>
    public required IReadOnlyDictionary<string, DeviceSchedule> Devices { get; init; }

    /// <summary>What a device does, the link to the grid included.</summary>
    internal DeviceSchedule Of(Device device) => device is GridLink ? Grid : Devices[device.Name];

    /// <summary>Consecutive schedules as one.</summary>
    internal static Schedule Join(IReadOnlyList<Schedule> steps)
    {
        return new() { Grid = Of(step => step.Grid), Devices = steps[0].Devices.Keys.ToDictionary(name => name, name => Of(step => step.Devices[name])) };

        DeviceSchedule Of(Func<Schedule, DeviceSchedule> part) => new()
        {
            PKw = [.. steps.SelectMany(step => part(step).PKw)],
            QKvar = [.. steps.SelectMany(step => part(step).QKvar)],
            On = [.. steps.SelectMany(step => part(step).On)],
            EKwh = [.. steps.SelectMany(step => part(step).EKwh)],
            TemperatureC = [.. steps.SelectMany(step => part(step).TemperatureC)],
        };
    }
}

/// <summary>What one device does, with an entry per step. Loads of every kind, vehicles and appliances give what they draw, as positive numbers.</summary>
public sealed record DeviceSchedule
{
    /// <summary>The active power.</summary>
    public required ImmutableArray<double> PKw { get; init; }

    /// <summary>The reactive power.</summary>
    public required ImmutableArray<double> QKvar { get; init; }

    /// <summary>A generator's status. It is empty for other devices.</summary>
    public ImmutableArray<bool> On { get; init; } = [];

    /// <summary>A store's energy at each step's end. It is empty for other devices.</summary>
    public ImmutableArray<double> EKwh { get; init; } = [];

    /// <summary>A thermal load's temperature at each step's end. It is empty for other devices.</summary>
    public ImmutableArray<double> TemperatureC { get; init; } = [];

    /// <summary>Some of its steps, or as many of them as it has.</summary>
    internal DeviceSchedule Slice(int first, int steps)
    {
        return new() { PKw = Cut(PKw), QKvar = Cut(QKvar), On = Cut(On), EKwh = Cut(EKwh), TemperatureC = Cut(TemperatureC) };

        ImmutableArray<T> Cut<T>(ImmutableArray<T> entries) => entries.IsDefaultOrEmpty ? [] : entries.Slice(first, Math.Min(steps, entries.Length - first));
    }
}
