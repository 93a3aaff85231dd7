using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;

namespace MicrogridEngine.Fields;

/// <summary>An object of at least one number, under names of the user's choosing.</summary>
internal sealed class NumberMapType(FieldType<string> names, NumberType numbers)
    : FieldType<IReadOnlyDictionary<string, double>>
{
    public override IReadOnlyDictionary<string, double> Read(JsonElement json)
    {
        if (json.ValueKind != JsonValueKind.Object)
        {
            throw FieldException.Expected("an object in braces", json);
        }

        Dictionary<string, double> map = [];
        foreach (JsonProperty entry in json.EnumerateObject())
        {
            Within(entry.Name, () => Add(map, entry.Name, numbers.Read(entry.Value)));
        }

        return map;
    }

    /// <summary>A table gives each name and then its number, as in <c>electricity 0.35 heat 0.5</c>.</summary>
    public override IReadOnlyDictionary<string, double> ReadCell(TableCell cell)
    {
        if (cell.Text is ['{', ..])
        {
            return base.ReadCell(cell);
        }

        Dictionary<string, double> map = [];
        string? name = null;
        foreach (TableCell word in cell.Words())
        {
            if (name is not null)
            {
                Add(map, name, numbers.ReadCell(word));
            }

            name = name is null ? word.Text.TrimEnd(':').ToString() : null;
        }

        return name is null ? map : throw new FieldException($"{Wording.Quoted(name)} must be followed by a number");
    }

    public override void Validate(IReadOnlyDictionary<string, double> value)
    {
        foreach (
            (string name, double number) in value?.Count > 0 ? value : throw new FieldException("must not be empty")
        )
        {
            Within(name, () =>
            {
                names.Validate(name);
                numbers.Validate(number);
            });
        }
    }

    public override void Write(Utf8JsonWriter writer, IReadOnlyDictionary<string, double> value)
    {
        writer.WriteStartObject();
        foreach ((string name, double number) in value)
        {
            writer.WritePropertyName(name);
            numbers.Write(writer, number);
        }

        writer.WriteEndObject();
    }

    public override JsonObject Schema() =>
        new()
        {
            ["type"] = "object",
            ["minProperties"] = 1,
            ["additionalProperties"] = numbers.Schema(),
        };

    private static void Add(Dictionary<string, double> map, string name, double number)
    {
        if (!map.TryAdd(name, number))
        {
            throw new FieldException($"{Wording.Quoted(name)} is given twice");
        }
    }

    private static void Within(string name, Action visit)
    {
        try
        {
            visit();
        }
        catch (FieldException fault)
        {
            throw fault.Within(Wording.Excerpt(name));
        }
    }
}
