using System.Text.Json;
using System.Text.Json.Nodes;

namespace MicrogridEngine.Fields;

/// <summary>A number, time or value that may be null, which means the same as leaving it out.</summary>
internal sealed class NullableValueType<T>(FieldType<T> type) : FieldType<T?>
    where T : struct
{
    public override T? Read(JsonElement json) => json.ValueKind == JsonValueKind.Null ? null : type.Read(json);

    public override T? ReadCell(TableCell cell) => cell.IsMissing ? null : type.ReadCell(cell);

    public override void Validate(T? value)
    {
        if (value is { } present)
        {
            type.Validate(present);
        }
    }

    public override void Write(Utf8JsonWriter writer, T? value) => type.Write(writer, value!.Value);

    public override JsonObject Schema() => SchemaParts.OrNull(type.Schema());
}

/// <summary>A string or an object that may be null, which means the same as leaving it out.</summary>
internal sealed class NullableReferenceType<T>(FieldType<T> type) : FieldType<T?>
    where T : class
{
    public override T? Read(JsonElement json) => json.ValueKind == JsonValueKind.Null ? null : type.Read(json);

    public override T? ReadCell(TableCell cell) => type.ReadCell(cell);

    public override void Validate(T? value)
    {
        if (value is not null)
        {
            type.Validate(value);
        }
    }

    public override void Write(Utf8JsonWriter writer, T? value) => type.Write(writer, value!);

    public override JsonObject Schema() => SchemaParts.OrNull(type.Schema());
}
