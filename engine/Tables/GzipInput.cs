using System.Buffers.Binary;
using System.IO.Compression;
using MicrogridEngine.Common;

namespace MicrogridEngine.Tables;

/// <summary>Unpacks a gzip file as it is read, and stops as soon as it has grown more than a table can.</summary>
internal sealed class GzipInput(string file, Stream packed)
    : GZipStream(packed, CompressionMode.Decompress, leaveOpen: true)
{
    private long unpacked;

    /// <summary>In a class derived from <see cref="GZipStream"/>, reading into a span comes here too.</summary>
    public override int Read(byte[] buffer, int offset, int count)
    {
        try
        {
            int read = base.Read(buffer, offset, count);
            unpacked += read;
            InputFile.RequireModestGrowth(file, BaseStream.Position, unpacked, Sizes.LargestTableBytes);
            return read > 0 || count == 0 || EndsWithItsLength() ? read : throw new InvalidDataException();
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{file}: the gzip file is damaged or cut off.", error);
        }
    }

    /// <summary>
    /// <see cref="GZipStream"/> ends quietly where a download was cut off. A whole file ends with the length of its
    /// last member, which is no more than was unpacked; the last bytes of a cut file almost never spell so small a
    /// number.
    /// </summary>
    private bool EndsWithItsLength()
    {
        Span<byte> length = stackalloc byte[sizeof(uint)];
        BaseStream.Position = Math.Max(0, BaseStream.Length - length.Length);
        return BaseStream.ReadAtLeast(length, length.Length, throwOnEndOfStream: false) == length.Length
            && BinaryPrimitives.ReadUInt32LittleEndian(length) <= unpacked;
    }
}
