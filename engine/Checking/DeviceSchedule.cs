using System.Collections.Immutable;
using MicrogridEngine.Checking;
using MicrogridEngine.Model;

namespace MicrogridEngine;

/// <summary>
/// What one device does, with an entry per step. Loads of every kind, vehicles and appliances give what they draw, as
/// positive numbers.
/// </summary>
public sealed partial record DeviceSchedule
{
    /// <summary>The active power.</summary>
    public required ImmutableArray<double> PKw { get; init; }

    /// <summary>The reactive power.</summary>
    public required ImmutableArray<double> QKvar { get; init; }

    /// <summary>A generator's status. It is empty for other devices.</summary>
    public ImmutableArray<bool> On { get; init; } = [];

    /// <summary>A store's energy at each step's end. It is empty for other devices.</summary>
    public ImmutableArray<double> EKwh
    {
        get => Series[DeviceQuantity.Energy.Name, []];
        init => Series = SeriesWith(DeviceQuantity.Energy.Name, value);
    }

    /// <summary>By name, each quantity that it gives beside its power and its status.</summary>
    internal SmallMap<string, ImmutableArray<double>> Series { get; init; }

    /// <summary>A quantity in each step. It is empty if the schedule does not give it.</summary>
    internal ImmutableArray<double> this[DeviceQuantity quantity] => this[quantity.Name];

    /// <summary>The same, by the quantity's name.</summary>
    internal ImmutableArray<double> this[string name] =>
        name == DeviceQuantity.Status.Name && !On.IsDefaultOrEmpty
            ? ImmutableArray.CreateRange(On, on => on ? 1.0 : 0)
            : Series[name, []];

    /// <summary>The schedule with a quantity's value in each step. A status is set through <see cref="On"/>.</summary>
    internal DeviceSchedule With(DeviceQuantity quantity, ImmutableArray<double> values) =>
        this with
        {
            Series = SeriesWith(quantity.Name, values),
        };

    /// <summary>Consecutive schedules of one device as one.</summary>
    internal static DeviceSchedule Join(DeviceSchedule[] parts) =>
        new()
        {
            PKw = [.. parts.SelectMany(part => part.PKw)],
            QKvar = [.. parts.SelectMany(part => part.QKvar)],
            On = [.. parts.SelectMany(part => part.On)],
            Series = new([
                .. parts
                    .SelectMany(part => part.Series.Entries)
                    .GroupBy(
                        series => series.Key,
                        (name, pieces) =>
                            KeyValuePair.Create(name, pieces.SelectMany(piece => piece.Value).ToImmutableArray())
                    ),
            ]),
        };

    /// <summary>Some of its steps, or as many of them as it has.</summary>
    internal DeviceSchedule Slice(int first, int steps)
    {
        return new()
        {
            PKw = Cut(PKw),
            QKvar = Cut(QKvar),
            On = Cut(On),
            Series = new([.. Series.Entries.Select(series => KeyValuePair.Create(series.Key, Cut(series.Value)))]),
        };

        ImmutableArray<T> Cut<T>(ImmutableArray<T> entries) =>
            entries.IsDefaultOrEmpty ? [] : entries.Slice(first, Math.Min(steps, entries.Length - first));
    }

    private SmallMap<string, ImmutableArray<double>> SeriesWith(string name, ImmutableArray<double> values) =>
        values.IsDefaultOrEmpty ? Series.Without(name) : Series.With(name, values);
}
