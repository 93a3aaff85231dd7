using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;

namespace MicrogridEngine.Fields;

/// <summary>An object whose fields depend on where it stands, and so are read later.</summary>
internal sealed class OpenObjectType : FieldType<JsonElement>
{
    public override JsonElement Read(JsonElement json) =>
        json.ValueKind == JsonValueKind.Object ? json : throw FieldException.Expected("an object in braces", json);

    public override void Validate(JsonElement value) { }

    public override void Write(Utf8JsonWriter writer, JsonElement value) => value.WriteTo(writer);

    public override JsonObject Schema() => new() { ["type"] = "object" };
}
