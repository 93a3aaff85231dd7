using System.Buffers;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace MicrogridEngine.Common;

/// <summary>
/// Writes JSON that people can read too: indented, with each list of numbers on one line, and null for a number that
/// does not exist.
/// </summary>
internal static class JsonOutput
{
    private static JsonWriterOptions Options =>
        new()
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };

    public static void Save(string path, Action<Utf8JsonWriter> write) =>
        AtomicFile.Write(path, stream => Write(stream, write));

    public static string ToText(JsonNode json) => ToText(writer => json.WriteTo(writer));

    public static string ToText(Action<Utf8JsonWriter> write)
    {
        using MemoryStream stream = new();
        Write(stream, write);
        return Encoding.UTF8.GetString(stream.GetBuffer(), 0, (int)stream.Length);
    }

    /// <summary>
    /// A number as it is written: null if it is not finite, which JSON cannot hold, and 0 in place of -0.
    /// </summary>
    public static double? NumberOrNull(double? value) =>
        value switch
        {
            0 => 0,
            { } number when double.IsFinite(number) => number,
            _ => null,
        };

    public static void WriteNumberOrNull(this Utf8JsonWriter writer, string name, double? value)
    {
        if (NumberOrNull(value) is { } number)
        {
            writer.WriteNumber(name, number);
        }
        else
        {
            writer.WriteNull(name);
        }
    }

    public static void WriteNumbers(this Utf8JsonWriter writer, string name, ReadOnlySpan<double> values)
    {
        writer.WritePropertyName(name);
        writer.WriteNumbersValue(values);
    }

    public static void WriteNumbersValue(this Utf8JsonWriter writer, ReadOnlySpan<double> values)
    {
        byte[] text = ArrayPool<byte>.Shared.Rent(2 + (values.Length * (NumberBytes.Longest + 2)));
        int length = 0;
        Append("["u8);
        foreach (double value in values)
        {
            Append(length > 1 ? ", "u8 : []);
            if (double.IsFinite(value))
            {
                length += NumberBytes.Write(value, text.AsSpan(length));
            }
            else
            {
                Append("null"u8);
            }
        }

        Append("]"u8);
        writer.WriteRawValue(text.AsSpan(0, length), skipInputValidation: true);
        ArrayPool<byte>.Shared.Return(text);
        writer.FlushIfFull();

        void Append(ReadOnlySpan<byte> part)
        {
            part.CopyTo(text.AsSpan(length));
            length += part.Length;
        }
    }

    /// <summary>The writer holds everything until it is flushed, which for a fleet would be the whole file.</summary>
    public static void FlushIfFull(this Utf8JsonWriter writer)
    {
        if (writer.BytesPending > 1 << 16)
        {
            writer.Flush();
        }
    }

    private static void Write(Stream stream, Action<Utf8JsonWriter> write)
    {
        using (Utf8JsonWriter writer = new(stream, Options))
        {
            write(writer);
        }

        stream.WriteByte((byte)'\n');
    }
}
