using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;

namespace MicrogridEngine.Fields;

/// <summary>An object whose keys are the user's, and whose values are of one type.</summary>
internal class MapType<T>(FieldType<T> type) : FieldType<IReadOnlyDictionary<string, T>>
{
    protected FieldType<T> Entry => type;

    public override IReadOnlyDictionary<string, T> Read(JsonElement json)
    {
        if (json.ValueKind != JsonValueKind.Object)
        {
            throw FieldException.Expected("an object in braces", json);
        }

        Dictionary<string, T> entries = [];
        foreach (JsonProperty entry in json.EnumerateObject())
        {
            Within(entry.Name, () => Add(entries, entry.Name, type.Read(entry.Value)));
        }

        return entries;
    }

    public override void Validate(IReadOnlyDictionary<string, T> value)
    {
        foreach ((string key, T entry) in value ?? throw new FieldException("must not be null"))
        {
            Within(key, () => type.Validate(entry));
        }
    }

    public override bool AreSame(IReadOnlyDictionary<string, T> one, IReadOnlyDictionary<string, T> other) =>
        one.Count == other.Count
        && one.All(entry => other.TryGetValue(entry.Key, out T? same) && type.AreSame(entry.Value, same));

    public override void Write(Utf8JsonWriter writer, IReadOnlyDictionary<string, T> value)
    {
        writer.WriteStartObject();
        foreach ((string key, T entry) in value)
        {
            writer.WritePropertyName(key);
            type.Write(writer, entry);
        }

        writer.WriteEndObject();
    }

    public override JsonObject Schema() => new() { ["type"] = "object", ["additionalProperties"] = type.Schema() };

    protected static void Add(Dictionary<string, T> map, string name, T value)
    {
        if (!map.TryAdd(name, value))
        {
            throw new FieldException($"{Wording.Quoted(name)} is given twice");
        }
    }

    protected static void Within(string name, Action visit)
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
