using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace MicrogridEngine;

/// <summary>The files that hold a controller's or a run's state. Every number reads back exactly.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    AllowOutOfOrderMetadataProperties = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Checkpoint))]
[JsonSerializable(typeof(ControllerState))]
[JsonSerializable(typeof(JournalEntry))]
internal sealed partial class StoredJson : JsonSerializerContext
{
    /// <summary>Reads such a file, or gives null if there is none.</summary>
    /// <exception cref="InputException">It is damaged, or of a later format. The message ends with <paramref name="remedy"/>.</exception>
    public static T? Load<T>(string path, JsonTypeInfo<T> type, int format, Func<T, bool> isSound, string remedy)
        where T : class
    {
        try
        {
            return !Path.Exists(path) ? null : JsonInput.Load(path, json =>
            {
                JsonInput.RequireFormat(json, format);
                try
                {
                    return json.Deserialize(type) is { } stored && isSound(stored) ? stored : throw new FieldException("its contents are damaged");
                }
                catch (Exception error) when (error is JsonException or NotSupportedException)
                {
                    throw new FieldException($"its contents are damaged{(error is JsonException { Path: { Length: > 2 } place } ? $" at {Wording.Excerpt(place.AsSpan(2))}" : ", or of another kind")}");
                }
            });
        }
        catch (InputException error)
        {
            throw new InputException($"{error.Message} {remedy}", error);
        }
    }

    public static void Save<T>(string path, T value, JsonTypeInfo<T> type) => AtomicFile.Write(path, stream => JsonSerializer.Serialize(stream, value, type));

    /// <summary>Whether a state that was read can be used. The serialiser lets through nulls in collections, and lists of any length.</summary>
    public static bool IsSound(ControlState state) =>
        state.PlanAge >= 0
        && state.Devices.Values.All(device => device?.IsSound() is true)
        && (state.WarmStart is not { } start || start.Commitments.Concat(start.Duals).All(series => series is { Values.IsDefault: false }))
        && (state.LastPlan is not { } plan || plan.Devices.Values.Append(plan.Grid).All(device => IsSound(device, plan.Grid.PKw.Length)));

    private static bool IsSound(DeviceSchedule? device, int steps) =>
        device is { On.IsDefault: false, EKwh.IsDefault: false }
        && (device.PKw.Length, device.QKvar.Length) == (steps, steps) && (device.On.IsEmpty || device.On.Length == steps) && (device.EKwh.IsEmpty || device.EKwh.Length == steps)
        && (device.TemperatureC.IsDefaultOrEmpty || device.TemperatureC.Length == steps)
        && device.PKw.Concat(device.QKvar).Concat(device.EKwh).All(double.IsFinite);
}
