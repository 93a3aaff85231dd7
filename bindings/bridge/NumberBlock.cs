using System.Buffers;
using System.Text.Json.Nodes;

namespace MicrogridEngine.Python;

/// <summary>Collects the arrays of a <see cref="Message"/>, end to end.</summary>
internal sealed class NumberBlock
{
    private readonly ArrayBufferWriter<double> numbers = new();

    public ReadOnlyMemory<double> All => numbers.WrittenMemory;

    /// <summary>Appends an array, and returns the JSON that stands for it.</summary>
    public JsonObject Add(params ReadOnlySpan<double> values)
    {
        numbers.Write(values);
        return new() { [Message.ArrayKey] = new JsonArray(numbers.WrittenCount - values.Length, values.Length) };
    }
}
