using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace MicrogridEngine.Python;

/// <summary>A Python function. Whatever it raises passes through the engine and back to Python unchanged.</summary>
public delegate Message Callback(Message question);

/// <summary>
/// JSON, and one block of numbers that crosses by pointer. In the JSON, an array is <c>{"\0": [offset, length]}</c>.
/// </summary>
public sealed class Message
{
    internal const string ArrayKey = "\0";

    private readonly ReadOnlyMemory<double> numbers;
    private JsonElement? root;

    /// <summary>Copies the numbers, so Python may free them.</summary>
    public unsafe Message(string json, long address, int count)
        : this(json, new ReadOnlySpan<double>((void*)address, count).ToArray()) { }

    internal Message(string json, ReadOnlyMemory<double> numbers = default) => (Json, this.numbers) = (json, numbers);

    public string Json { get; }

    public int Count => numbers.Length;

    /// <summary>The iteration that a callback is about. Python may ask for more of its details.</summary>
    internal Iteration? Iteration { get; set; }

    internal JsonElement Root => root ??= JsonElement.Parse(Json);

    /// <summary>A field, or null if it is missing or null.</summary>
    internal JsonElement? this[string field] =>
        Root.TryGetProperty(field, out JsonElement value) && value.ValueKind != JsonValueKind.Null ? value : null;

    public unsafe void CopyTo(long address) => numbers.Span.CopyTo(new Span<double>((void*)address, Count));

    /// <summary>
    /// Makes a message of the JSON that a function returns. The function adds its arrays to the block.
    /// </summary>
    internal static Message Of(Func<NumberBlock, JsonObject> describe) =>
        Written((json, numbers) => describe(numbers).WriteTo(json));

    /// <summary>Makes a message of the JSON that a function writes.</summary>
    internal static Message Written(Action<Utf8JsonWriter, NumberBlock> write)
    {
        ArrayBufferWriter<byte> text = new();
        using Utf8JsonWriter json = new(text);
        NumberBlock numbers = new();
        write(json, numbers);
        json.Flush();
        return new(Encoding.UTF8.GetString(text.WrittenSpan), numbers.All);
    }

    internal ReadOnlySpan<double> Array(string field) => Array(Root.GetProperty(field));

    internal ReadOnlySpan<double> Array(JsonElement reference)
    {
        JsonElement place = reference.GetProperty(ArrayKey);
        return numbers.Span.Slice(place[0].GetInt32(), place[1].GetInt32());
    }

    internal string? Text(string field) => this[field]?.GetString();

    internal bool Flag(string field) => this[field]?.GetBoolean() ?? false;

    internal string[] Texts(string field) =>
        this[field] is { } list ? [.. list.EnumerateArray().Select(entry => entry.GetString()!)] : [];

    internal Timestamp? Time(string field) =>
        Text(field) is not { } text ? null
        : Timestamp.TryParse(text, out Timestamp time) ? time
        : throw new InputException(
            $"{field}: {Wording.Quoted(text)} is not an ISO 8601 time such as 2020-07-02T00:00."
        );
}
