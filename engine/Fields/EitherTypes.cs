using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace MicrogridEngine;

/// <summary>A name, or a list of at least one.</summary>
internal sealed class NamesType : FieldType<ImmutableArray<string>>
{
    private readonly FieldType<ImmutableArray<string>> list = FieldType.Name.List();

    public override ImmutableArray<string> Read(JsonElement json) => json.ValueKind == JsonValueKind.Array ? list.Read(json) : [FieldType.Name.Read(json)];

    public override void Validate(ImmutableArray<string> value)
    {
        if (value is [var only])
        {
            FieldType.Name.Validate(only);
        }
        else
        {
            list.Validate(value.IsEmpty ? throw new FieldException("must name at least one column") : value);
        }
    }

    public override void Write(Utf8JsonWriter writer, ImmutableArray<string> value)
    {
        if (value is [var only])
        {
            writer.WriteStringValue(only);
        }
        else
        {
            list.Write(writer, value);
        }
    }

    public override JsonObject Schema() => new() { ["anyOf"] = new JsonArray(FieldType.Name.Schema(), list.Schema()) };
}

/// <summary>A number, or the word "auto", for which null stands.</summary>
internal sealed class NumberOrAutoType : FieldType<double?>
{
    private const string Auto = "auto";

    public override double? Read(JsonElement json) =>
        json.ValueKind == JsonValueKind.Number ? FieldType.Number.Read(json)
        : json.ValueKind == JsonValueKind.String && json.ValueEquals(Auto) ? null
        : throw FieldType.Expected($"a number or \"{Auto}\"", json);

    public override double? ReadCell(TableCell cell) => cell.Text.Equals(Auto, StringComparison.OrdinalIgnoreCase) ? null : cell.ToNumber();

    public override void Validate(double? value) => FieldType.Number.Validate(value ?? 0);

    public override void Write(Utf8JsonWriter writer, double? value)
    {
        if (value is { } number)
        {
            writer.WriteNumberValue(number);
        }
        else
        {
            writer.WriteStringValue(Auto);
        }
    }

    public override JsonObject Schema() => new() { ["anyOf"] = new JsonArray(FieldType.Number.Schema(), new JsonObject { ["const"] = Auto }) };
}

/// <summary>A series file's path, or an object with its path and settings.</summary>
internal sealed class SeriesFileType : FieldType<SeriesFile>
{
    public override SeriesFile Read(JsonElement json) => json.ValueKind == JsonValueKind.Object ? SeriesFile.Fields.Read(json) : new(FieldType.Name.Read(json));

    public override void Validate(SeriesFile value) => SeriesFile.Fields.Validate(value);

    public override void Write(Utf8JsonWriter writer, SeriesFile value)
    {
        if (value == new SeriesFile(value.Path))
        {
            writer.WriteStringValue(value.Path);
        }
        else
        {
            SeriesFile.Fields.Write(writer, value);
        }
    }

    public override JsonObject Schema() => new() { ["anyOf"] = new JsonArray(FieldType.Name.Schema(), SeriesFile.Fields.Schema()) };
}

/// <summary>A list of devices, or a table of them. A table reads as empty here; <see cref="DeviceTables"/>, which knows the case's folder, fills it.</summary>
internal sealed class DeviceListType<T>(FieldTable<T> kind) : FieldType<ImmutableArray<T>>
    where T : Device
{
    private readonly FieldType<ImmutableArray<T>> list = kind.List();

    public override ImmutableArray<T> Read(JsonElement json) => DeviceTables.IsTable(json) ? [] : list.Read(json);

    public override void Validate(ImmutableArray<T> value) => list.Validate(value);

    public override void Write(Utf8JsonWriter writer, ImmutableArray<T> value) => list.Write(writer, value);

    public override JsonObject Schema() => new() { ["anyOf"] = new JsonArray(list.Schema(), CaseSchema.Reference("table")) };
}

/// <summary>An ISO 8601 time, or a time of day.</summary>
internal sealed class ClockTimeType : FieldType<ClockTime>
{
    private readonly TimeType dated = new();

    public override ClockTime Read(JsonElement json) => (json.ValueKind == JsonValueKind.String ? ClockTime.TimeOfDay(json.GetString()) : null) ?? new(dated.Read(json));

    public override ClockTime ReadCell(TableCell cell) => ClockTime.TimeOfDay(cell.Text) ?? new(cell.ToTime());

    public override void Validate(ClockTime value) => dated.Validate(value.Time);

    public override void Write(Utf8JsonWriter writer, ClockTime value) => writer.WriteStringValue(value.ToString());

    public override JsonObject Schema() => new() { ["type"] = "string", ["pattern"] = @"^\d" };
}

/// <summary>An object whose fields depend on where it stands, and so are read later.</summary>
internal sealed class OpenObjectType : FieldType<JsonElement>
{
    public override JsonElement Read(JsonElement json) => json.ValueKind == JsonValueKind.Object ? json : throw FieldType.Expected("an object in braces", json);

    public override void Validate(JsonElement value)
    {
    }

    public override void Write(Utf8JsonWriter writer, JsonElement value) => value.WriteTo(writer);

    public override JsonObject Schema() => new() { ["type"] = "object" };
}
