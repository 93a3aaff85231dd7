using System.Text.Json;
using System.Text.Json.Nodes;

namespace MicrogridEngine;

/// <summary>The fields of one kind of object. This one table drives its reading, validation, writing and JSON Schema.</summary>
/// <param name="blank">An instance whose optional fields hold their defaults.</param>
internal sealed class FieldTable<T>(T blank) : FieldType<T>
    where T : class
{
    private const string Description = "description";
    private const string SchemaLink = "$schema";

    private readonly List<Field> fields = [];
    private readonly Dictionary<string, int> indexByName = [];
    private string[] unsupported = [];
    private Action<T>? rules;

    public FieldTable<T> Required<TValue>(string name, FieldType<TValue> type, Func<T, TValue> get, Func<T, TValue, T> set, string description) =>
        Add(new Field<TValue>(name, isRequired: true, type, get, set, description));

    public FieldTable<T> Optional<TValue>(string name, FieldType<TValue> type, Func<T, TValue> get, Func<T, TValue, T> set, string description) =>
        Add(new Field<TValue>(name, isRequired: false, type, get, set, description));

    /// <summary>Names that the format reserves for features which this version lacks, so that they are not taken for misspellings.</summary>
    public FieldTable<T> Unsupported(params string[] names)
    {
        unsupported = names;
        return this;
    }

    /// <summary>The rules that span several fields. They run once each field is valid by itself.</summary>
    public FieldTable<T> Rules(Action<T> validate)
    {
        rules = validate;
        return this;
    }

    public bool Has(string name) => indexByName.ContainsKey(name);

    public IEnumerable<string> Names => fields.Select(entry => entry.Name);

    public override T Read(JsonElement json) => Read(json, Names);

    /// <summary>Reads an object, answering an unknown field with the nearest of <paramref name="suggestions"/>.</summary>
    public T Read(JsonElement json, IEnumerable<string> suggestions)
    {
        if (json.ValueKind != JsonValueKind.Object)
        {
            throw FieldType.Expected("an object in braces", json);
        }

        T owner = blank;
        Span<bool> seen = stackalloc bool[fields.Count];
        foreach (JsonProperty property in json.EnumerateObject())
        {
            string name = property.Name;
            if (!indexByName.TryGetValue(name, out int index))
            {
                RequireAnnotation(name, suggestions);
                continue;
            }

            if (seen[index])
            {
                throw new FieldException(name, "is given twice");
            }

            seen[index] = true;
            try
            {
                owner = fields[index].Read(owner, property.Value);
            }
            catch (FieldException fault)
            {
                fault.Within(name);
                throw;
            }
        }

        for (int index = 0; index < fields.Count; index++)
        {
            if (fields[index].IsRequired && !seen[index])
            {
                throw new FieldException(fields[index].Name, "is required, but missing");
            }
        }

        return owner;
    }

    public override void Validate(T value)
    {
        if (value is null)
        {
            throw new FieldException("must not be null");
        }

        foreach (Field field in fields)
        {
            try
            {
                field.Validate(value);
            }
            catch (FieldException fault)
            {
                fault.Within(field.Name);
                throw;
            }
        }

        rules?.Invoke(value);
    }

    public override void Write(Utf8JsonWriter writer, T value)
    {
        writer.WriteStartObject();
        foreach (Field field in fields)
        {
            if (field.IsRequired || !field.IsSame(value, blank))
            {
                writer.WritePropertyName(field.Name);
                field.Write(writer, value);
            }
        }

        writer.WriteEndObject();
    }

    public override JsonObject Schema()
    {
        JsonObject properties = new(fields.Select(field => KeyValuePair.Create(field.Name, (JsonNode?)field.Schema(blank))))
        {
            [Description] = new JsonObject { ["description"] = "A note for readers, which is ignored." },
        };
        JsonObject schema = new() { ["type"] = "object", ["properties"] = properties, ["additionalProperties"] = false };
        if (fields.Any(field => field.IsRequired))
        {
            schema["required"] = new JsonArray([.. fields.Where(field => field.IsRequired).Select(field => (JsonNode)field.Name)]);
        }

        return schema;
    }

    private FieldTable<T> Add(Field field)
    {
        indexByName.Add(field.Name, fields.Count);
        fields.Add(field);
        return this;
    }

    private void RequireAnnotation(string name, IEnumerable<string> suggestions)
    {
        if (name is not (Description or SchemaLink))
        {
            throw new FieldException(
                Wording.Excerpt(name),
                unsupported.Contains(name) ? "is not supported by this version" : $"is an unknown field; the nearest known one is '{Wording.Nearest(name, suggestions.Append(Description))}'");
        }
    }

    private abstract class Field(string name, bool isRequired)
    {
        public string Name => name;

        public bool IsRequired => isRequired;

        public abstract T Read(T owner, JsonElement json);

        public abstract void Validate(T owner);

        public abstract bool IsSame(T owner, T other);

        public abstract void Write(Utf8JsonWriter writer, T owner);

        public abstract JsonObject Schema(T defaults);
    }

    private sealed class Field<TValue>(string name, bool isRequired, FieldType<TValue> type, Func<T, TValue> get, Func<T, TValue, T> set, string description)
        : Field(name, isRequired)
    {
        public override T Read(T owner, JsonElement json) => set(owner, type.Read(json));

        public override void Validate(T owner) => type.Validate(get(owner));

        public override bool IsSame(T owner, T other) => EqualityComparer<TValue>.Default.Equals(get(owner), get(other));

        public override void Write(Utf8JsonWriter writer, T owner) => type.Write(writer, get(owner));

        public override JsonObject Schema(T defaults)
        {
            JsonObject schema = type.Schema();
            schema.Insert(0, "description", description);
            if (!IsRequired && get(defaults) is not null)
            {
                schema["default"] = JsonNode.Parse(JsonOutput.ToText(writer => Write(writer, defaults)));
            }

            return schema;
        }
    }
}
