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

    public override JsonObject Schema() => SchemaParts.AnyOf(FieldType.Name.Schema(), list.Schema());
}

/// <summary>A number, or the word "auto", for which null stands.</summary>
internal sealed class NumberOrAutoType : FieldType<double?>
{
    private const string Auto = "auto";

    public override double? Read(JsonElement json) =>
        json.ValueKind == JsonValueKind.Number ? FieldType.Number.Read(json)
        : json.ValueKind == JsonValueKind.String && json.ValueEquals(Auto) ? null
        : throw FieldException.Expected($"a number or \"{Auto}\"", json);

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

    public override JsonObject Schema() => SchemaParts.AnyOf(FieldType.Number.Schema(), new JsonObject { ["const"] = Auto });
}

/// <summary>An object whose fields depend on where it stands, and so are read later.</summary>
internal sealed class OpenObjectType : FieldType<JsonElement>
{
    public override JsonElement Read(JsonElement json) => json.ValueKind == JsonValueKind.Object ? json : throw FieldException.Expected("an object in braces", json);

    public override void Validate(JsonElement value)
    {
    }

    public override void Write(Utf8JsonWriter writer, JsonElement value) => value.WriteTo(writer);

    public override JsonObject Schema() => new() { ["type"] = "object" };
}
