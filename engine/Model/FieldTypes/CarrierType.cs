using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;

namespace MicrogridEngine.Model;

/// <summary>The name of a carrier. It becomes part of the names of totals, in which a colon has a meaning.</summary>
internal sealed class CarrierType : FieldType<string>
{
    public override string Read(JsonElement json) => FieldType.Name.Read(json);

    public override string ReadCell(TableCell cell) => FieldType.Name.ReadCell(cell);

    public override void Validate(string value)
    {
        FieldType.Name.Validate(value);
        if (value.Contains(':', StringComparison.Ordinal))
        {
            throw new FieldException($"{Wording.Quoted(value)} has a colon, which a carrier's name may not");
        }

        if (
            value != Carriers.Electricity
            && value.Trim().Equals(Carriers.Electricity, StringComparison.OrdinalIgnoreCase)
        )
        {
            throw new FieldException($"{Wording.Quoted(value)} must be spelt '{Carriers.Electricity}'");
        }
    }

    public override void Write(Utf8JsonWriter writer, string value) => FieldType.Name.Write(writer, value);

    public override JsonObject Schema() => FieldType.Name.Schema();
}
