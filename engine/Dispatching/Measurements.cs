using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Dispatching;
using MicrogridEngine.Model;

namespace MicrogridEngine;

/// <summary>
/// What is known of a site at one moment. Every part is optional, and a number that is not finite counts as missing.
/// </summary>
public sealed record Measurements
{
    /// <summary>When they were taken.</summary>
    public Timestamp? Time { get; init; }

    /// <summary>The power imported.</summary>
    public double? GridKw { get; init; }

    /// <summary>Whether the link to the grid is up. False holds until it is measured otherwise.</summary>
    public bool? GridConnected { get; init; }

    /// <summary>
    /// This month's peak under <see cref="MarketGrid.DemandChargePerKw"/>. It replaces the one carried.
    /// </summary>
    public double? PeakSoFarKw { get; init; }

    /// <summary>The same for each of <see cref="MarketGrid.DemandCharges"/>, in order.</summary>
    public ImmutableArray<double?> DemandChargePeaksKw { get; init; } = [];

    /// <summary>By device name.</summary>
    public IReadOnlyDictionary<string, DeviceMeasurement> Devices { get; init; } =
        ImmutableDictionary<string, DeviceMeasurement>.Empty;

    /// <summary>Stays that are new, or have changed.</summary>
    public ImmutableArray<VehicleStay> Vehicles { get; init; } = [];

    /// <summary>
    /// The fields that the format does not have, each with its warning. A kind may still take one by name.
    /// </summary>
    internal ImmutableArray<(string Field, string Warning)> Unknown { get; init; } = [];

    /// <summary>Reads a file of measurements.</summary>
    /// <exception cref="InputException">The file cannot be read, or is not valid.</exception>
    public static Measurements Load(string path) =>
        MeasurementsReader.Parse(TextEncoding.Decode(InputFile.ReadAll(path, Sizes.LargestWholeFileBytes).Span), path);

    /// <summary>Reads measurements from JSON text.</summary>
    /// <exception cref="InputException">The text is not valid.</exception>
    public static Measurements Parse(string json)
    {
        ArgumentNullException.ThrowIfNull(json);
        return MeasurementsReader.Parse(json, file: null);
    }
}

/// <summary>What is measured of one device.</summary>
public sealed record DeviceMeasurement
{
    private static readonly ImmutableSortedDictionary<string, double> NoOthers = ImmutableSortedDictionary.Create<
        string,
        double
    >(StringComparer.Ordinal);

    private static readonly NumberProperty[] Properties =
    [
        new("p_kw", m => m.PKw, (m, v) => m with { PKw = v }),
        new("q_kvar", m => m.QKvar, (m, v) => m with { QKvar = v }),
        new("available_kw", m => m.AvailableKw, (m, v) => m with { AvailableKw = v }),
        new("e_kwh", m => m.EKwh, (m, v) => m with { EKwh = v }),
        new("temperature_c", m => m.TemperatureC, (m, v) => m with { TemperatureC = v }),
    ];

    /// <summary>When this was taken, if not with the rest.</summary>
    public Timestamp? Time { get; init; }

    /// <summary>What a generator or a renewable supplies, or what a load draws.</summary>
    public double? PKw { get; init; }

    /// <summary>The reactive power that a load draws.</summary>
    public double? QKvar { get; init; }

    /// <summary>What a renewable could supply if it were not curtailed.</summary>
    public double? AvailableKw { get; init; }

    /// <summary>The energy in a store or a car.</summary>
    public double? EKwh { get; init; }

    /// <summary>The temperature of a thermal load.</summary>
    public double? TemperatureC { get; init; }

    /// <summary>Whether a generator is running.</summary>
    public bool? On { get; init; }

    /// <summary>Whether a generator may run. False holds until it is measured otherwise.</summary>
    public bool? Available { get; init; }

    /// <summary>The numbers that have no property, by field. A kind takes them through <see cref="Number"/>.</summary>
    internal ImmutableSortedDictionary<string, double> Others { get; init; } = NoOthers;

    /// <summary>Every number that is given, by field.</summary>
    internal IEnumerable<(string Field, double Value)> Numbers =>
        Properties
            .Where(property => property.Get(this) is not null)
            .Select(property => (property.Field, property.Get(this)!.Value))
            .Concat(Others.Select(other => (other.Key, other.Value)));

    /// <summary>The fields of the numbers that have a property.</summary>
    internal static IEnumerable<string> NumberFields => Properties.Select(property => property.Field);

    /// <summary>The number that is measured under a field's name, if one is.</summary>
    internal double? Number(string field) =>
        Numbers.Where(number => number.Field == field).Select(number => (double?)number.Value).FirstOrDefault();

    /// <summary>The same with a number set, or with null taken out.</summary>
    internal DeviceMeasurement With(string field, double? value) =>
        Array.Find(Properties, property => property.Field == field)?.Set(this, value)
        ?? this with
        {
            Others = value is { } given ? Others.SetItem(field, given) : Others.Remove(field),
        };

    private sealed record NumberProperty(
        string Field,
        Func<DeviceMeasurement, double?> Get,
        Func<DeviceMeasurement, double?, DeviceMeasurement> Set
    );
}

/// <summary>A car's stay. For a name that is already known, what is left out stays as it was.</summary>
public sealed record VehicleStay
{
    /// <summary>The car's name.</summary>
    public required string Name { get; init; }

    /// <summary>Its bus.</summary>
    public string? Bus { get; init; }

    /// <summary>When it arrives; for a new stay, by default now.</summary>
    public Timestamp? Arrival
    {
        get => ArrivalClock?.Time;
        init => ArrivalClock = value is { } time ? new(time) : null;
    }

    /// <summary>When it leaves.</summary>
    public Timestamp? Departure
    {
        get => DepartureClock?.Time;
        init => DepartureClock = value is { } time ? new(time) : null;
    }

    /// <summary>The energy that it still wants now.</summary>
    public double? EnergyKwh { get; init; }

    /// <summary>The least power while charging.</summary>
    public double? PMinKw { get; init; }

    /// <summary>The most power.</summary>
    public double? PMaxKw { get; init; }

    /// <summary>The price of falling short of what is due.</summary>
    public double? PenaltyPerKwh { get; init; }

    /// <summary>The most energy that its battery holds.</summary>
    public double? CapacityKwh { get; init; }

    /// <summary>What it holds now, or will when it arrives.</summary>
    public double? EArrivalKwh { get; init; }

    /// <summary>The most power that it feeds to the site.</summary>
    public double? DischargeKw { get; init; }

    /// <summary>It is not discharged below this.</summary>
    public double? EMinKwh { get; init; }

    internal ClockTime? ArrivalClock { get; init; }

    internal ClockTime? DepartureClock { get; init; }

    internal double? ArriveMinute { get; init; }

    internal double? DepartMinute { get; init; }
}
