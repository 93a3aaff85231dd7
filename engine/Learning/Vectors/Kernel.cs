using System.Runtime.CompilerServices;

namespace MicrogridEngine.Learning;

/// <summary>
/// What the vector kernels share. They hold vertices in two ways. A tile has a line for each unit and a lane for each
/// of 32 vertices, which suits the many columns. A matrix has a line for each vertex, padded to whole vectors, which
/// suits the hubs: the rows and the objective.
/// </summary>
internal static unsafe class Kernel
{
    /// <summary>The vertices in a tile: two of the widest vectors.</summary>
    public const int Tile = 32;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>A solve is over before tiered compilation would reach these methods.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public static int Padded(int count) => (count + Tile - 1) / Tile * Tile;

    [MethodImpl(Hot)]
    public static void Transpose(Matrix from, int lines, int length, Matrix to)
    {
        int line = 0;
        for (; line + 4 <= lines; line += 4)
        {
            float* a = from[line],
                b = from[line + 1],
                c = from[line + 2],
                d = from[line + 3],
                target = to.Start + line;
            for (nint entry = 0; entry < length; entry++, target += to.Stride)
            {
                (target[0], target[1], target[2], target[3]) = (a[entry], b[entry], c[entry], d[entry]);
            }
        }

        for (; line < lines; line++)
        {
            for (int entry = 0; entry < length; entry++)
            {
                to[entry][line] = from[line][entry];
            }
        }
    }

    public static void Copy(float* from, float* to, int count) => new Span<float>(from, count).CopyTo(new(to, count));
}

/// <summary>Lines of floats that lie a stride apart. With a stride of 0, every line is the same one.</summary>
internal readonly unsafe struct Matrix(float* start, int stride)
{
    public readonly float* Start = start;
    public readonly int Stride = stride;

    public float* this[int line]
    {
        [MethodImpl(Kernel.Inline)]
        get => Start + ((nint)line * Stride);
    }

    public Matrix From(int line) => new(this[line], Stride);
}

/// <summary>
/// Memory that does not move and starts on a cache line. It lasts as long as this object is reachable.
/// </summary>
internal sealed unsafe class AlignedBuffer
{
    private const int CacheLine = 64;

    private float[] _array = [];

    /// <summary>
    /// Room for the matrix, which is zero when new. A call that must grow the buffer loses what it held.
    /// </summary>
    public Matrix Reserve(int lines, int stride)
    {
        int needed = checked((lines * stride) + (CacheLine / sizeof(float)));
        if (needed > _array.Length)
        {
            _array = GC.AllocateArray<float>(
                Math.Max(needed, (int)Math.Min(1.5 * _array.Length, Array.MaxLength)),
                pinned: true
            );
        }

        return new((float*)(((nint)Unsafe.AsPointer(ref _array[0]) + CacheLine - 1) & -CacheLine), stride);
    }
}
