using System.Text.Json.Nodes;
using MicrogridEngine.Common;
using MicrogridEngine.Fields;
using MicrogridEngine.Model;
using MicrogridEngine.Sites;

namespace MicrogridEngine.Files;

/// <summary>
/// The JSON Schema of the case format, for editors. It is made from the same tables that read a case.
/// </summary>
internal static class CaseSchema
{
    public static string ToJson()
    {
        JsonObject schema = CaseFields.Table.Schema();
        schema.Insert(0, "$schema", "http://json-schema.org/draft-07/schema#");
        schema.Insert(1, "title", "MicrogridEngine case");
        schema["properties"]!
            .AsObject()
            .Insert(
                0,
                "$schema",
                new JsonObject { ["description"] = "Where editors find this schema.", ["type"] = "string" }
            );
        schema["allowComments"] = true;
        schema["allowTrailingCommas"] = true;
        schema["definitions"] = new JsonObject
        {
            ["column"] = StepValueType.ReferenceSchema(),
            ["time_of_use"] = TimeOfUseFields.Table(FieldType.Number).Schema(),
            ["table"] = DeviceTable.Fields.Schema(),
        };
        return JsonOutput.ToText(writer => schema.WriteTo(writer));
    }
}
