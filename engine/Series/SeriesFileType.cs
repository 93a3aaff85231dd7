using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Fields;

namespace MicrogridEngine.Series;

/// <summary>A series file's path, or an object with its path and settings.</summary>
internal sealed class SeriesFileType : FieldType<SeriesFile>
{
    public override SeriesFile Read(JsonElement json) =>
        json.ValueKind == JsonValueKind.Object ? SeriesFile.Fields.Read(json) : new(FieldType.Name.Read(json));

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

    public override JsonObject Schema() => SchemaParts.AnyOf(FieldType.Name.Schema(), SeriesFile.Fields.Schema());
}
