using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace MicrogridEngine.Numerics;

/// <summary>
/// Some lines of a sparse matrix, laid out to be multiplied by many vectors. Lines of a few entries each spend their
/// time on mispredicted loop ends, so these are sorted by length and taken four at a time.
/// </summary>
internal sealed class SparseProduct
{
    private const int Together = 4;

    // Each line as its length, in the high half, and its number.
    private long[] order = [];

    // The entries of each four lines in turn, interleaved, with the shorter lines padded by zeros.
    private Entry[] entries = [];
    private int count;

    /// <summary>
    /// Takes these lines, with only the entries whose index has a value other than zero in the filter.
    /// </summary>
    public void Load(SparseLines matrix, List<int> lines, double[]? isKept)
    {
        Kernels.Reserve(ref order, lines.Count + Together);
        count = 0;
        foreach (int line in lines)
        {
            long length = 0;
            foreach (Entry entry in matrix[line])
            {
                length += isKept?[entry.Index] == 0 ? 0 : 1;
            }

            order[count] = (length << 32) | (uint)line;
            count += length > 0 ? 1 : 0;
        }

        Array.Sort(order, 0, count);
        for (; count % Together != 0; count++)
        {
            order[count] = order[count - 1];
        }

        for (int first = 0, start = 0; first < count; first += Together)
        {
            int size = Together * (int)(order[first + Together - 1] >> 32);
            Kernels.Reserve(ref entries, start + size);
            entries.AsSpan(start, size).Clear();
            for (int member = 0; member < Together; member++)
            {
                int at = start + member - Together;
                foreach (Entry entry in matrix[(int)order[first + member]])
                {
                    if (isKept?[entry.Index] != 0)
                    {
                        entries[at += Together] = entry;
                    }
                }
            }

            start += size;
        }
    }

    /// <summary>Writes each line's product with a vector at the line's number. An empty line writes nothing.</summary>
    public void Multiply(double[] vector, double[] products)
    {
        ref double values = ref MemoryMarshal.GetArrayDataReference(vector);
        ReadOnlySpan<Entry> rest = entries;
        for (int first = 0; first < count; first += Together)
        {
            ReadOnlySpan<long> lines = order.AsSpan(first, Together);
            (double a, double b, double c, double d) = (0, 0, 0, 0);
            for (long left = lines[3] >> 32; left > 0; left--, rest = rest[Together..])
            {
                d += rest[3].Value * Unsafe.Add(ref values, rest[3].Index);
                c += rest[2].Value * Unsafe.Add(ref values, rest[2].Index);
                b += rest[1].Value * Unsafe.Add(ref values, rest[1].Index);
                a += rest[0].Value * Unsafe.Add(ref values, rest[0].Index);
            }

            (products[(int)lines[0]], products[(int)lines[1]]) = (a, b);
            (products[(int)lines[2]], products[(int)lines[3]]) = (c, d);
        }
    }
}
