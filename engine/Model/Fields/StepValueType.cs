using System.Text.Json;
using System.Text.Json.Nodes;

namespace MicrogridEngine;

/// <summary>A <see cref="StepValue"/>: a number, a list of numbers, or a reference to a column.</summary>
internal sealed class StepValueType(NumberType range) : FieldType<StepValue>
{
    private readonly ListType<double> entries = new(range);

    private static FieldTable<ColumnReference> Reference { get; } = new FieldTable<ColumnReference>(new(""))
        .Required("series", FieldType.Name.Unsupported("a list of columns", json => json.ValueKind == JsonValueKind.Array), r => r.Column, (r, v) => r with { Column = v }, "A column of the series files.")
        .Optional("scale", FieldType.Number, r => r.Scale, (r, v) => r with { Scale = v }, "What the column is multiplied by.")
        .Optional("offset", FieldType.Number, r => r.Offset, (r, v) => r with { Offset = v }, "What is added after scaling.")
        .Unsupported("kind", "missing", "default", "periods", "holidays");

    public static JsonObject ReferenceSchema() => Reference.Schema();

    public override StepValue Read(JsonElement json)
    {
        switch (json.ValueKind)
        {
            case JsonValueKind.Number:
                return range.Read(json);
            case JsonValueKind.Array:
                return StepValue.Sharing(entries.Read(json));
            case JsonValueKind.Object:
                ColumnReference reference = Reference.Read(json);
                return StepValue.Series(reference.Column, reference.Scale, reference.Offset);
            default:
                throw FieldType.Expected("a number, a list of numbers or {\"series\": COLUMN}", json);
        }
    }

    /// <summary>Entries are left to the windows that use them, since those past the horizon are ignored.</summary>
    public override void Validate(StepValue value)
    {
        if (value.Column is not null)
        {
            Reference.Validate(new(value.Column, value.Scale, value.Offset));
        }
        else if (value.IsConstant)
        {
            range.Validate(value.Offset);
        }
    }

    public override void Write(Utf8JsonWriter writer, StepValue value)
    {
        if (value.Column is not null)
        {
            Reference.Write(writer, new(value.Column, value.Scale, value.Offset));
        }
        else if (value.IsConstant)
        {
            range.Write(writer, value.Offset);
        }
        else
        {
            entries.Write(writer, value.Entries);
        }
    }

    public override JsonObject Schema() => new() { ["anyOf"] = new JsonArray(range.Schema(), entries.Schema(), CaseSchema.ColumnReference()) };

    private sealed record ColumnReference(string Column, double Scale = 1, double Offset = 0);
}
