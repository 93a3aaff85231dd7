using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;

namespace MicrogridEngine.Fields;

/// <summary>A number, or the word "auto", for which null stands.</summary>
internal sealed class NumberOrAutoType : FieldType<double?>
{
    private const string Auto = "auto";

    public override double? Read(JsonElement json) =>
        json.ValueKind == JsonValueKind.Number ? FieldType.Number.Read(json)
        : json.ValueKind == JsonValueKind.String && json.ValueEquals(Auto) ? null
        : throw FieldException.Expected($"a number or \"{Auto}\"", json);

    public override double? ReadCell(TableCell cell) =>
        cell.Text.Equals(Auto, StringComparison.OrdinalIgnoreCase) ? null : cell.ToNumber();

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

    public override JsonObject Schema() =>
        SchemaParts.AnyOf(FieldType.Number.Schema(), new JsonObject { ["const"] = Auto });
}
