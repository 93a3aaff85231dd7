using System.Buffers;
using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Json;
using MicrogridEngine.Common;

namespace MicrogridEngine.Learning;

/// <summary>A safetensors file: named arrays of float, int or long, and metadata that is text.</summary>
/// <param name="source">What messages call the file.</param>
internal sealed class SafeTensors(string source = "")
{
    private const long MostBytes = 1L << 30;
    private const string MetadataKey = "__metadata__";

    private readonly OrderedDictionary<string, Entry> _tensors = [];

    public string Source => source;

    public OrderedDictionary<string, string> Metadata { get; } = [];

    public IReadOnlyCollection<string> Names => _tensors.Keys;

    /// <exception cref="InputException">The file is missing or damaged.</exception>
    public static SafeTensors Read(string path) => Parse(InputFile.ReadAll(path, MostBytes), path);

    /// <summary>The weights of a network that are built into the engine.</summary>
    public static SafeTensors Shipped(string network)
    {
        using BinaryReader reader = new(
            typeof(SafeTensors).Assembly.GetManifestResourceStream($"{network}.safetensors")
                ?? throw new InputException(
                    $"This build has no weights for the '{network}' network; give a weights file."
                )
        );
        return Parse(reader.ReadBytes((int)reader.BaseStream.Length), $"{network}.safetensors");
    }

    /// <exception cref="InputException">The bytes are not a safetensors file.</exception>
    public static SafeTensors Parse(ReadOnlyMemory<byte> bytes, string source)
    {
        SafeTensors file = new(source);
        if (bytes.Length <= sizeof(ulong) || bytes.Span[sizeof(ulong)] != '{')
        {
            throw new InputException($"{source}: this is not a safetensors file.");
        }

        ulong headerLength = BinaryPrimitives.ReadUInt64LittleEndian(bytes.Span);
        bytes = bytes[sizeof(ulong)..];
        if (headerLength > (ulong)bytes.Length)
        {
            throw file.Damaged("it ends inside its header");
        }

        try
        {
            using JsonDocument header = JsonDocument.Parse(
                bytes[..(int)headerLength],
                new() { AllowDuplicateProperties = false }
            );
            foreach (JsonProperty property in header.RootElement.EnumerateObject())
            {
                if (property.Name != MetadataKey)
                {
                    file._tensors.Add(property.Name, file.ParseEntry(property, bytes[(int)headerLength..]));
                    continue;
                }

                foreach (JsonProperty item in property.Value.EnumerateObject())
                {
                    file.Metadata.Add(item.Name, item.Value.GetString() ?? "");
                }
            }
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or InvalidOperationException
                        or KeyNotFoundException
                        or FormatException
                        or OverflowException
                        or IndexOutOfRangeException
            )
        {
            throw file.Damaged("its header cannot be understood");
        }

        return file;
    }

    /// <summary>Copies the values in. Without a shape they are a vector.</summary>
    public void Add<T>(string name, ReadOnlySpan<T> values, params int[] shape)
        where T : unmanaged
    {
        shape = shape.Length == 0 ? [values.Length] : shape;
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, Size(shape));
        _tensors[name] = new(TypeName<T>(), shape, MemoryMarshal.AsBytes(values).ToArray());
    }

    /// <summary>A copy of the values. If a shape is given, they must have it.</summary>
    /// <exception cref="InputException">The tensor is missing, or has another type or shape.</exception>
    public T[] Get<T>(string name, params int[] shape)
        where T : unmanaged
    {
        if (!_tensors.TryGetValue(name, out Entry? entry))
        {
            throw new InputException($"{source}: the tensor '{name}' is missing.");
        }

        if (entry.Type != TypeName<T>())
        {
            throw new InputException(
                $"{source}: the tensor '{name}' holds {entry.Type}, and must hold {TypeName<T>()}."
            );
        }

        return shape.Length == 0 || shape.AsSpan().SequenceEqual(entry.Shape)
            ? MemoryMarshal.Cast<byte, T>(entry.Bytes.Span).ToArray()
            : throw new InputException(
                $"{source}: the tensor '{name}' has the shape "
                    + $"[{Wording.Excerpt(string.Join(", ", entry.Shape))}], and must have "
                    + $"[{string.Join(", ", shape)}]."
            );
    }

    /// <exception cref="InputException">The metadata has no such entry.</exception>
    public string Text(string key) =>
        Metadata.TryGetValue(key, out string? text)
            ? text
            : throw new InputException($"{source}: the metadata has no '{key}'.");

    /// <exception cref="InputException">The file cannot be written.</exception>
    public void Write(string path) => AtomicFile.Write(path, Write);

    public void Write(Stream stream)
    {
        // The widest values go first, so that every tensor is aligned.
        KeyValuePair<string, Entry>[] tensors =
        [
            .. _tensors.OrderByDescending(tensor => BytesPerValue(tensor.Value.Type)),
        ];
        ArrayBufferWriter<byte> header = new();
        using (Utf8JsonWriter json = new(header))
        {
            json.WriteStartObject();
            json.WriteStartObject(MetadataKey);
            foreach ((string key, string text) in Metadata)
            {
                json.WriteString(key, text);
            }

            json.WriteEndObject();
            long offset = 0;
            foreach ((string name, Entry entry) in tensors)
            {
                json.WriteStartObject(name);
                json.WriteString("dtype", entry.Type);
                WriteNumbers(json, "shape", [.. entry.Shape]);
                WriteNumbers(json, "data_offsets", [offset, offset += entry.Bytes.Length]);
                json.WriteEndObject();
            }

            json.WriteEndObject();
        }

        header.Write("       "u8[..(-header.WrittenCount & 7)]);
        Span<byte> length = stackalloc byte[sizeof(ulong)];
        BinaryPrimitives.WriteUInt64LittleEndian(length, (ulong)header.WrittenCount);
        stream.Write(length);
        stream.Write(header.WrittenSpan);
        foreach ((_, Entry entry) in tensors)
        {
            stream.Write(entry.Bytes.Span);
        }
    }

    public static int Size(int[] shape) => shape.Aggregate(1, (size, length) => checked(size * length));

    private static void WriteNumbers(Utf8JsonWriter json, string name, long[] numbers)
    {
        json.WriteStartArray(name);
        Array.ForEach(numbers, json.WriteNumberValue);
        json.WriteEndArray();
    }

    private static string TypeName<T>() =>
        typeof(T) == typeof(float) ? "F32"
        : typeof(T) == typeof(int) ? "I32"
        : typeof(T) == typeof(long) || typeof(T) == typeof(ulong) ? "I64"
        : throw new NotSupportedException($"A tensor cannot hold {typeof(T).Name}.");

    private static int BytesPerValue(string type) =>
        type switch
        {
            "F32" or "I32" => 4,
            "I64" => 8,
            _ => 0,
        };

    private Entry ParseEntry(JsonProperty tensor, ReadOnlyMemory<byte> data)
    {
        string name = Wording.Quoted(tensor.Name),
            type = tensor.Value.GetProperty("dtype").GetString() ?? "";
        int[] shape = [.. tensor.Value.GetProperty("shape").EnumerateArray().Select(length => length.GetInt32())];
        JsonElement offsets = tensor.Value.GetProperty("data_offsets");
        long start = offsets[0].GetInt64(),
            end = offsets[1].GetInt64();
        if (BytesPerValue(type) == 0)
        {
            throw new InputException(
                $"{source}: the tensor {name} holds {Wording.Quoted(type)}; only F32, I32 and I64 can be read."
            );
        }

        if (
            start < 0
            || end < start
            || shape.Any(length => length < 0)
            || end - start != (long)Size(shape) * BytesPerValue(type)
        )
        {
            throw Damaged($"the shape and the size of the tensor {name} disagree");
        }

        return end <= data.Length
            ? new(type, shape, data[(int)start..(int)end])
            : throw Damaged($"it ends before the tensor {name} does");
    }

    private InputException Damaged(string cause) => new($"{source}: the safetensors file is damaged: {cause}.");

    private sealed record Entry(string Type, int[] Shape, ReadOnlyMemory<byte> Bytes);
}
