using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;

namespace MicrogridEngine.Fields;

/// <summary>A number, or the word "auto". A field that is left out is neither.</summary>
internal sealed class NumberOrAutoType : FieldType<(double? Number, bool IsAuto)>
{
    private const string Auto = "auto";

    public override (double? Number, bool IsAuto) Read(JsonElement json) =>
        json.ValueKind == JsonValueKind.Number ? (FieldType.Number.Read(json), false)
        : json.ValueKind == JsonValueKind.String && json.ValueEquals(Auto) ? (null, true)
        : throw FieldException.Expected($"a number or \"{Auto}\"", json);

    public override (double? Number, bool IsAuto) ReadCell(TableCell cell) =>
        cell.Text.Equals(Auto, StringComparison.OrdinalIgnoreCase) ? (null, true) : (cell.ToNumber(), false);

    public override void Validate((double? Number, bool IsAuto) value) => FieldType.Number.Validate(value.Number ?? 0);

    public override void Write(Utf8JsonWriter writer, (double? Number, bool IsAuto) value)
    {
        if (value.IsAuto)
        {
            writer.WriteStringValue(Auto);
        }
        else
        {
            writer.WriteNumberValue(value.Number ?? 0);
        }
    }

    public override JsonObject Schema() =>
        SchemaParts.AnyOf(FieldType.Number.Schema(), new JsonObject { ["const"] = Auto });
}
