using System.Buffers;
using System.Text.Json;

namespace MicrogridEngine.Python;

/// <summary>Builds a <see cref="Message"/>.</summary>
internal sealed class MessageWriter(Utf8JsonWriter json)
{
    private readonly ArrayBufferWriter<double> numbers = new();

    public Utf8JsonWriter Json => json;

    public ReadOnlyMemory<double> Numbers => numbers.WrittenMemory;

    public void Array(string name, ReadOnlySpan<double> values)
    {
        json.WriteStartObject(name);
        json.WriteStartArray(Message.ArrayKey);
        json.WriteNumberValue(numbers.WrittenCount);
        json.WriteNumberValue(values.Length);
        json.WriteEndArray();
        json.WriteEndObject();
        numbers.Write(values);
    }

    public void Texts(string name, IEnumerable<string> texts)
    {
        json.WriteStartArray(name);
        foreach (string text in texts)
        {
            json.WriteStringValue(text);
        }

        json.WriteEndArray();
    }

    public void Texts(string name, IReadOnlyDictionary<string, string> texts)
    {
        json.WriteStartObject(name);
        foreach ((string key, string text) in texts)
        {
            json.WriteString(key, text);
        }

        json.WriteEndObject();
    }

    /// <summary>A list of objects, of which the caller writes the fields.</summary>
    public void Objects<T>(string name, IEnumerable<T> entries, Action<T> writeFields)
    {
        json.WriteStartArray(name);
        foreach (T entry in entries)
        {
            json.WriteStartObject();
            writeFields(entry);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    public void Figures(string name, IEnumerable<(string Name, double? Value)> figures)
    {
        json.WriteStartObject(name);
        foreach ((string figure, double? value) in figures)
        {
            json.WriteNumberOrNull(figure, value);
        }

        json.WriteEndObject();
    }
}
