using System.Buffers.Binary;
using System.IO.Compression;

namespace MicrogridEngine;

/// <summary>Unpacks a gzip file as it is read, and stops as soon as it has grown more than a table can.</summary>
internal sealed class GzipInput(string file, Stream packed) : Stream
{
    private readonly GZipStream gzip = new(packed, CompressionMode.Decompress, leaveOpen: true);
    private long unpacked;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => unpacked; set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count)
    {
        try
        {
            int read = gzip.Read(buffer, offset, count);
            unpacked += read;
            InputFile.RequireModestGrowth(file, packed.Position, unpacked, Sizes.LargestTableBytes);
            return read > 0 || count == 0 || EndsWithItsLength() ? read : throw new InvalidDataException();
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"{file}: the gzip file is damaged or cut off.", error);
        }
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        gzip.Dispose();
        base.Dispose(disposing);
    }

    /// <summary>
    /// <see cref="GZipStream"/> ends quietly where a download was cut off. A whole file ends with the length of its last
    /// member, which is no more than was unpacked; the last bytes of a part of one almost never are.
    /// </summary>
    private bool EndsWithItsLength()
    {
        Span<byte> length = stackalloc byte[sizeof(uint)];
        packed.Position = Math.Max(0, packed.Length - length.Length);
        return packed.ReadAtLeast(length, length.Length, throwOnEndOfStream: false) == length.Length && BinaryPrimitives.ReadUInt32LittleEndian(length) <= unpacked;
    }
}
