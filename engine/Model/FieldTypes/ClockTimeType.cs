using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Fields;

namespace MicrogridEngine.Model;

/// <summary>An ISO 8601 time, or a time of day.</summary>
internal sealed class ClockTimeType : FieldType<ClockTime>
{
    private readonly TimeType dated = new();

    public override ClockTime Read(JsonElement json) =>
        (json.ValueKind == JsonValueKind.String ? ClockTime.TimeOfDay(json.GetString()) : null)
        ?? new(dated.Read(json));

    public override ClockTime ReadCell(TableCell cell) => ClockTime.TimeOfDay(cell.Text) ?? new(cell.ToTime());

    public override void Validate(ClockTime value) => dated.Validate(value.Time);

    public override void Write(Utf8JsonWriter writer, ClockTime value) => writer.WriteStringValue(value.ToString());

    public override JsonObject Schema() => new() { ["type"] = "string", ["pattern"] = @"^\d" };
}
