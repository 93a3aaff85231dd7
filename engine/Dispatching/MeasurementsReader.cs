using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;

namespace MicrogridEngine.Dispatching;

/// <summary>
/// Reads measurements as gateways send them: numbers may be in quotes, and a sensor that is down may say so in words.
/// A field that is not known draws a warning, not an error, since the site needs its set-points all the same.
/// </summary>
internal sealed partial class MeasurementsReader
{
    private const int Format = 1;

    private static readonly string[] NoReading = ["", "unavailable", "unknown", "none", "null", "nan", "n/a"];

    private readonly List<(string Field, string Warning)> unknown = [];

    /// <summary>Python writes a failed reading as a bare NaN, which is not JSON. It is read as null.</summary>
    public static Measurements Parse(string text, string? file) =>
        JsonInput.Parse(
            TextOrNotFinite().Replace(text, found => found.ValueSpan[0] == '"' ? found.Value : "null"),
            Read,
            file
        );

    [GeneratedRegex(
        """
            "(?>[^"\\\n]+|\\.)*"|-?\b(?:NaN|Infinity)\b
            """
    )]
    private static partial Regex TextOrNotFinite();

    private static Measurements Read(JsonElement json)
    {
        JsonInput.RequireFormat(json, Format);
        MeasurementsReader reader = new();
        Measurements read = reader.Fields(json, ["format", "description", "$schema"], top =>
            (top.Get("grid", reader.Link) ?? new()) with
            {
                Time = top.Get("time", Time),
                Devices = top.Get("devices", reader.Devices) ?? [],
                Vehicles = [.. top.Get("vehicles", reader.Stays) ?? []],
            }
        );
        return read with { Unknown = [.. reader.unknown.Distinct()] };
    }

    private static bool HasNoReading(JsonElement json) =>
        json.ValueKind == JsonValueKind.Null
        || (
            json.ValueKind == JsonValueKind.String
            && NoReading.Contains(json.GetString()!.Trim(), StringComparer.OrdinalIgnoreCase)
        );

    private static Timestamp? Time(JsonElement json) => new TimeType().Read(json);

    private static double? Number(JsonElement json) =>
        TryNumber(json) ?? throw FieldException.Expected("a number", json);

    private static double? TryNumber(JsonElement json) =>
        json.ValueKind is JsonValueKind.Number or JsonValueKind.String
        && double.TryParse(json.ToString(), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            ? value
            : null;

    private static bool? Flag(JsonElement json) =>
        json.ValueKind != JsonValueKind.String
            ? FieldType.Flag.Read(json)
            : json.GetString()!.Trim().ToUpperInvariant() switch
            {
                "1" or "ON" or "TRUE" => true,
                "0" or "OFF" or "FALSE" => false,
                _ => throw FieldException.Expected("1 or 0", json),
            };

    private static JsonElement.ObjectEnumerator Properties(JsonElement json) =>
        json.ValueKind == JsonValueKind.Object
            ? json.EnumerateObject()
            : throw FieldException.Expected("an object in braces", json);

    private static T Entry<T>(int index, string? name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (FieldException fault)
        {
            fault.WithinEntry(index, name);
            throw;
        }
    }

    private Measurements Link(JsonElement json) => Fields(json, [], grid => new Measurements
        {
            GridKw = grid.Get("p_kw", Number),
            GridConnected = grid.Get("connected", Flag),
            PeakSoFarKw = grid.Get("peak_so_far_kw", Number),
            DemandChargePeaksKw = [.. grid.Get("demand_charges", Peaks) ?? []],
        });

    private double?[] Peaks(JsonElement json) =>
        json.ValueKind == JsonValueKind.Array
            ?
            [
                .. json.EnumerateArray()
                    .Select(
                        (charge, index) =>
                            HasNoReading(charge)
                                ? null
                                : Entry(index, null, () =>
                                    Fields(charge, [], meter => meter.Get("peak_so_far_kw", Number))
                                )
                    ),
            ]
            : throw FieldException.Expected("a list in square brackets", json);

    private Dictionary<string, DeviceMeasurement> Devices(JsonElement json)
    {
        Dictionary<string, DeviceMeasurement> devices = [];
        foreach (JsonProperty device in Properties(json).Where(device => !HasNoReading(device.Value)))
        {
            devices[device.Name] = Entry(devices.Count, device.Name, () =>
                devices.ContainsKey(device.Name) ? throw new FieldException("is given twice") : Device(device.Value)
            );
        }

        return devices;
    }

    private DeviceMeasurement Device(JsonElement json) => Fields(json, [], device =>
        {
            DeviceMeasurement read = DeviceMeasurement.NumberFields.Aggregate(
                new DeviceMeasurement { Time = device.Get("time", Time) },
                (reading, field) => reading.With(field, device.Get(field, Number))
            ) with
            {
                On = device.Get("on", Flag),
                Available = device.Get("available", Flag),
            };

            // Only the case can tell whether some kind takes a number of another name.
            return Properties(json)
                .Where(field => !device.Known.Contains(field.Name) && !HasNoReading(field.Value))
                .Aggregate(read, (reading, field) => reading.With(field.Name, TryNumber(field.Value)));
        });

    private VehicleStay[] Stays(JsonElement json) =>
        json.ValueKind == JsonValueKind.Array
            ? [.. json.EnumerateArray().Select((stay, index) => Entry(index, null, () => Stay(stay)))]
            : throw FieldException.Expected("a list in square brackets", json);

    private VehicleStay Stay(JsonElement json) => Fields(json, ["description"], stay => new VehicleStay
        {
            Name = stay.Get("name", FieldType.Name.Read)
                ?? throw new FieldException("name", "is required, but missing"),
            Bus = stay.Get("bus", FieldType.Text.Read),
            ArrivalClock = stay.Get("arrival", CaseFieldType.Clock.Read),
            DepartureClock = stay.Get("departure", CaseFieldType.Clock.Read),
            ArriveMinute = stay.Get("arrive_minute", Number),
            DepartMinute = stay.Get("depart_minute", Number),
            EnergyKwh = stay.Get("energy_kwh", Number),
            PMinKw = stay.Get("p_min_kw", Number),
            PMaxKw = stay.Get("p_max_kw", Number),
            PenaltyPerKwh = stay.Get("penalty_per_kwh", Number),
            CapacityKwh = stay.Get("capacity_kwh", Number),
            EArrivalKwh = stay.Get("e_arrival_kwh", Number),
            DischargeKw = stay.Get("discharge_kw", Number),
            EMinKwh = stay.Get("e_min_kwh", Number),
        });

    /// <summary>
    /// Reads an object, and notes any field that <paramref name="read"/> does not ask for and that is not to be passed
    /// over.
    /// </summary>
    private T Fields<T>(JsonElement json, string[] passedOver, Func<Owner, T> read)
    {
        string[] given = [.. Properties(json).Select(field => field.Name)];
        if (given.CountBy(name => name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
        {
            throw new FieldException(Wording.Excerpt(repeated), "is given twice");
        }

        Owner owner = new(json, [.. passedOver]);
        T value = read(owner);
        unknown.AddRange(
            given
                .Except(owner.Known)
                .Select(name =>
                    (
                        name,
                        $"The measurements have an unknown field {Wording.Quoted(name)}, which is not used; "
                            + $"the nearest known one is '{Wording.Nearest(name, owner.Known)}'."
                    )
                )
        );
        return value;
    }

    private sealed record Owner(JsonElement Json, List<string> Known)
    {
        public T? Get<T>(string field, Func<JsonElement, T> read)
        {
            Known.Add(field);
            return Json.TryGetProperty(field, out JsonElement value) && HasNoReading(value)
                ? default
                : JsonInput.Optional(Json, field, read);
        }
    }
}
