using System.Runtime.CompilerServices;

namespace MicrogridEngine.Numerics;

/// <summary>
/// A sequence of pivots, each with its row, the reciprocal of its value, and the other entries of its column.
/// </summary>
internal sealed class EtaFile
{
    private Pivot[] pivots = new Pivot[64];
    private Entry[] entries = new Entry[1024];
    private int closed;

    public int Count { get; private set; }

    public int Size { get; private set; }

    public bool HasOpenEntries => Size > closed;

    public ReadOnlySpan<Pivot> Pivots => pivots.AsSpan(0, Count);

    public ReadOnlySpan<Entry> EntriesOf(in Pivot pivot) => new(entries, pivot.Start, pivot.Length);

    public void Clear() => (Count, Size, closed) = (0, 0, 0);

    /// <summary>Adds an entry to the pivot that the next <see cref="Close"/> ends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(int row, double value)
    {
        Kernels.Reserve(ref entries, Size + 1);
        entries[Size++] = new(row, value);
    }

    public void Close(int row, double value)
    {
        Kernels.Reserve(ref pivots, Count + 1);
        pivots[Count++] = new(row, closed, Size - closed, 1 / value);
        closed = Size;
    }

    /// <summary>Eliminates with each pivot in order.</summary>
    public void Forward(double[] vector)
    {
        foreach (ref readonly Pivot pivot in Pivots)
        {
            Eliminate(vector, pivot);
        }
    }

    public void Backward(double[] vector)
    {
        ReadOnlySpan<Pivot> all = Pivots;
        for (int index = all.Length - 1; index >= 0; index--)
        {
            Eliminate(vector, all[index]);
        }
    }

    /// <summary>
    /// Becomes the file whose <see cref="Forward"/> is the transpose of a triangular file's, or of its
    /// <see cref="Backward"/>. Solving with it skips the zeros, which dot products with the source's columns cannot.
    /// </summary>
    /// <param name="source">It pivots on no row twice.</param>
    /// <param name="ofBackward">Which of the source's solves to transpose.</param>
    /// <param name="next">Scratch, by row.</param>
    public void Transpose(EtaFile source, bool ofBackward, Span<int> next)
    {
        Clear();
        Kernels.Reserve(ref pivots, next.Length);
        Kernels.Reserve(ref entries, source.Size);
        next.Clear();
        foreach (ref readonly Entry entry in source.entries.AsSpan(0, source.Size))
        {
            next[entry.Index]++;
        }

        // Rows with no pivot are placed first. Until the others are placed, their counts are held as bitwise
        // complements.
        ReadOnlySpan<Pivot> given = source.Pivots;
        foreach (ref readonly Pivot pivot in given)
        {
            next[pivot.Row] = ~next[pivot.Row];
        }

        for (int row = 0; row < next.Length; row++)
        {
            if (next[row] > 0)
            {
                next[row] = MakeRoom(row, next[row], 1);
            }
        }

        for (int index = 0; index < given.Length; index++)
        {
            ref readonly Pivot pivot = ref given[ofBackward ? index : given.Length - 1 - index];
            next[pivot.Row] = MakeRoom(pivot.Row, ~next[pivot.Row], pivot.Reciprocal);
        }

        foreach (ref readonly Pivot pivot in given)
        {
            foreach (ref readonly Entry entry in source.EntriesOf(pivot))
            {
                entries[next[entry.Index]++] = new(pivot.Row, entry.Value);
            }
        }
    }

    private int MakeRoom(int row, int length, double reciprocal)
    {
        int start = Size;
        pivots[Count] = new(row, start, length, reciprocal);
        (Count, Size) = (Count + (length > 0 || reciprocal != 1 ? 1 : 0), start + length);
        return start;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Eliminate(double[] vector, in Pivot pivot)
    {
        double value = vector[pivot.Row];
        if (Math.Abs(value) > 1e-15)
        {
            vector[pivot.Row] = value *= pivot.Reciprocal;
            Kernels.AddScaled(vector, -value, EntriesOf(pivot));
        }
    }

    internal readonly record struct Pivot(int Row, int Start, int Length, double Reciprocal);
}
