namespace MicrogridEngine.Numerics;

/// <summary>
/// The rows, or the columns, of a sparse matrix in one array. Any line can grow; clearing keeps the memory.
/// </summary>
internal sealed class SparseLines
{
    private Entry[] entries = new Entry[256];
    private Extent[] extents = new Extent[32];
    private int used;

    public int Count { get; private set; }

    /// <summary>The room taken, which is the number of entries if no line has had to move.</summary>
    public int Size => used;

    public ReadOnlySpan<Entry> this[int line] => new(entries, extents[line].Start, extents[line].Length);

    public void Clear() => (Count, used) = (0, 0);

    public void CopyFrom(SparseLines source)
    {
        (Count, used) = (source.Count, source.used);
        Kernels.Copy(source.entries, ref entries, used);
        Kernels.Copy(source.extents, ref extents, Count);
    }

    public int AddLine(int capacity = 0)
    {
        Kernels.Reserve(ref extents, Count + 1);
        Kernels.Reserve(ref entries, used + capacity);
        extents[Count] = new() { Start = used, Capacity = capacity };
        used += capacity;
        return Count++;
    }

    public int AddLine(ReadOnlySpan<Entry> line)
    {
        ref Extent extent = ref ExtentOf(AddLine(line.Length));
        line.CopyTo(entries.AsSpan(extent.Start));
        extent.Length = line.Length;
        return Count - 1;
    }

    public void Append(int line, int index, double value)
    {
        ref Extent extent = ref extents[line];
        if (extent.Length == extent.Capacity)
        {
            Widen(ref extent);
        }

        entries[extent.Start + extent.Length++] = new(index, value);
    }

    /// <summary>
    /// Becomes the transpose of another matrix, whose indices are all below the length of the scratch span.
    /// </summary>
    public void Transpose(SparseLines source, Span<int> lengths, int spare = 0)
    {
        lengths.Clear();
        for (int line = 0; line < source.Count; line++)
        {
            foreach (ref readonly Entry entry in source[line])
            {
                lengths[entry.Index]++;
            }
        }

        Clear();
        foreach (int length in lengths)
        {
            AddLine(length + spare);
        }

        for (int line = 0; line < source.Count; line++)
        {
            foreach (ref readonly Entry entry in source[line])
            {
                ref Extent extent = ref extents[entry.Index];
                entries[extent.Start + extent.Length++] = new(line, entry.Value);
            }
        }
    }

    private ref Extent ExtentOf(int line) => ref extents[line];

    private void Widen(ref Extent extent)
    {
        if (extent.Start + extent.Capacity == used)
        {
            Kernels.Reserve(ref entries, ++used);
            extent.Capacity++;
            return;
        }

        extent.Capacity = Math.Max(4, 2 * extent.Capacity);
        Kernels.Reserve(ref entries, used + extent.Capacity);
        Array.Copy(entries, extent.Start, entries, used, extent.Length);
        extent.Start = used;
        used += extent.Capacity;
    }

    private struct Extent
    {
        public int Start;
        public int Length;
        public int Capacity;
    }
}
