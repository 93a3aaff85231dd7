using System.Collections.Immutable;
using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;

namespace MicrogridEngine.Fields;

/// <summary>A name, or a list of at least one.</summary>
internal sealed class NamesType : FieldType<ImmutableArray<string>>
{
    private readonly FieldType<ImmutableArray<string>> list = FieldType.Name.List();

    public override ImmutableArray<string> Read(JsonElement json) =>
        json.ValueKind == JsonValueKind.Array ? list.Read(json) : [FieldType.Name.Read(json)];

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
