using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MicrogridEngine.Numerics;

/// <summary>
/// The vector operations in which the simplex methods spend their time. Sparse indices are trusted to be in range.
/// </summary>
internal static class Kernels
{
    private const double Negligible = 1e-14;

    /// <summary>Adds a multiple of a sparse vector to a dense one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(double[] dense, double factor, ReadOnlySpan<Entry> sparse)
    {
        ref double first = ref MemoryMarshal.GetArrayDataReference(dense);
        foreach (ref readonly Entry entry in sparse)
        {
            Debug.Assert((uint)entry.Index < (uint)dense.Length);
            Unsafe.Add(ref first, entry.Index) += factor * entry.Value;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> dense, ReadOnlySpan<Entry> sparse)
    {
        ref double first = ref MemoryMarshal.GetReference(dense);
        double sum = 0;
        foreach (ref readonly Entry entry in sparse)
        {
            Debug.Assert((uint)entry.Index < (uint)dense.Length);
            sum += Unsafe.Add(ref first, entry.Index) * entry.Value;
        }

        return sum;
    }

    /// <summary>Adds a multiple of one vector to another. Both have the same <see cref="Padded"/> length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        Span<Vector<double>> targets = MemoryMarshal.Cast<double, Vector<double>>(target);
        ReadOnlySpan<Vector<double>> sources = MemoryMarshal.Cast<double, Vector<double>>(source)[..targets.Length];
        var factors = new Vector<double>(factor);
        for (int index = 0; index < targets.Length; index++)
        {
            targets[index] += factors * sources[index];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Scale(Span<double> padded, double factor)
    {
        foreach (ref Vector<double> chunk in MemoryMarshal.Cast<double, Vector<double>>(padded))
        {
            chunk *= factor;
        }
    }

    /// <summary>The dot product of two vectors of the same <see cref="Padded"/> length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> left, ReadOnlySpan<double> right)
    {
        ReadOnlySpan<Vector<double>> lefts = MemoryMarshal.Cast<double, Vector<double>>(left);
        ReadOnlySpan<Vector<double>> rights = MemoryMarshal.Cast<double, Vector<double>>(right)[..lefts.Length];
        Vector<double> sums = Vector<double>.Zero;
        for (int index = 0; index < lefts.Length; index++)
        {
            sums += lefts[index] * rights[index];
        }

        return Vector.Sum(sums);
    }

    /// <summary>
    /// Moves the entries of a dense vector that are not negligible into a sparse one, and leaves it all zero.
    /// </summary>
    public static int Drain(Span<double> dense, Span<Entry> sparse)
    {
        (int count, int done) = Avx512F.IsSupported ? DrainByEights(dense, sparse) : (0, 0);

        // Testing 64 entries with one mask leaves the processor one branch to mispredict in place of sixteen.
        for (; done < dense.Length; done += 64)
        {
            Span<double> block = dense[done..Math.Min(done + 64, dense.Length)];
            for (ulong kept = MaskOfKept(block); kept != 0; kept &= kept - 1)
            {
                int index = BitOperations.TrailingZeroCount(kept);
                sparse[count++] = new(done + index, block[index]);
            }
        }

        dense.Clear();
        return count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong MaskOfKept(ReadOnlySpan<double> block)
    {
        ref double first = ref MemoryMarshal.GetReference(block);
        ulong mask = 0;
        int index = 0;
        for (; Vector256.IsHardwareAccelerated && index + 4 <= block.Length; index += 4)
        {
            mask |=
                (ulong)
                    Vector256
                        .GreaterThan(
                            Vector256.Abs(Vector256.LoadUnsafe(ref first, (nuint)index)),
                            Vector256.Create(Negligible)
                        )
                        .ExtractMostSignificantBits() << index;
        }

        for (; index < block.Length; index++)
        {
            mask |= (Math.Abs(block[index]) > Negligible ? 1UL : 0) << index;
        }

        return mask;
    }

    /// <summary>
    /// Drains with no branch to mispredict, for as long as there is room to write eight entries. Returns their number,
    /// and how far it came.
    /// </summary>
    private static (int Count, int Done) DrainByEights(Span<double> dense, Span<Entry> sparse)
    {
        ref double source = ref MemoryMarshal.GetReference(dense);
        ref int target = ref Unsafe.As<Entry, int>(ref MemoryMarshal.GetReference(sparse));

        // An entry is three words: the low half of an index, from lanes 0 to 15, and both halves of a value, from lanes
        // 16 to 31.
        Vector512<int> firstWords = Vector512.Create(0, 16, 17, 2, 18, 19, 4, 20, 21, 6, 22, 23, 8, 24, 25, 10),
            lastWords = Vector512.Create(26, 27, 12, 28, 29, 14, 30, 31, 0, 0, 0, 0, 0, 0, 0, 0);
        Vector512<long> indices = Vector512<long>.Indices;
        int count = 0,
            done = 0;
        for (; done + 8 <= dense.Length && count + 8 <= sparse.Length; done += 8, indices += Vector512.Create(8L))
        {
            Vector512<double> values = Vector512.LoadUnsafe(ref source, (nuint)done);
            Vector512<long> isKept = Vector512
                .GreaterThan(Vector512.Abs(values), Vector512.Create(Negligible))
                .AsInt64();
            Vector512<int> keptIndices = Avx512F.Compress(default, isKept, indices).AsInt32(),
                keptValues = Avx512F.Compress(default, isKept, values.AsInt64()).AsInt32();
            Avx512F.PermuteVar16x32x2(keptIndices, firstWords, keptValues).StoreUnsafe(ref target, (nuint)(3 * count));
            Avx512F
                .PermuteVar16x32x2(keptIndices, lastWords, keptValues)
                .GetLower()
                .StoreUnsafe(ref target, (nuint)((3 * count) + 16));
            Vector512<double>.Zero.StoreUnsafe(ref source, (nuint)done);
            count += BitOperations.PopCount(isKept.ExtractMostSignificantBits());
        }

        return (count, done);
    }

    /// <summary>A length rounded up to whole vectors.</summary>
    public static int Padded(int length) =>
        (length + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;

    /// <summary>Makes an array hold at least this many items, keeping those that it has.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Reserve<T>(ref T[] array, int length)
    {
        if (array.Length < length)
        {
            Array.Resize(ref array, Padded(Math.Max(length, 2 * array.Length)));
        }
    }

    public static void Copy<T>(T[] source, ref T[] target, int length)
    {
        Reserve(ref target, length);
        Array.Copy(source, target, length);
    }

    /// <summary>A number in [1, 2) that looks random but depends only on the seed.</summary>
    public static double Jitter(long seed) => 1 + ((((ulong)seed * 0x9E3779B97F4A7C15) >> 40) / (double)(1 << 24));
}

[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct Entry(int Index, double Value);
