using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Fields;

namespace MicrogridEngine.Model;

/// <summary>
/// A list of devices, or the settings of a table that holds them. A table reads as an empty list here, and is filled in
/// by the code that loads the case's file, which knows the folder to look in.
/// </summary>
internal sealed class DeviceListType<T>(FieldTable<T> kind) : FieldType<ImmutableArray<T>>
    where T : Device
{
    private readonly ListType<T> list = new(kind, nameOf: device => device?.Name);

    public override ImmutableArray<T> Read(JsonElement json) => DeviceListType.IsTable(json) ? [] : list.Read(json);

    public override void Validate(ImmutableArray<T> value) => list.Validate(value);

    public override void Write(Utf8JsonWriter writer, ImmutableArray<T> value) => list.Write(writer, value);

    public override JsonObject Schema() => SchemaParts.AnyOf(list.Schema(), SchemaParts.Reference("table"));
}

/// <summary>What lists of every kind of device have in common.</summary>
internal static class DeviceListType
{
    /// <summary>Whether a case gives the settings of a table in place of a list.</summary>
    public static bool IsTable(JsonElement json) =>
        json.ValueKind == JsonValueKind.Object && json.TryGetProperty("table", out _);
}
