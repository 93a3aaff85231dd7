using System.Numerics;
using System.Runtime.CompilerServices;

namespace MicrogridEngine.Numerics;

/// <summary>
/// A symmetric matrix in envelope storage, and its factors L D Lᵀ, which fill nothing outside the envelope. Each row is
/// stored from its first entry to the diagonal. A band is the case in which all rows are short, and a few long rows
/// make its border: eliminating them last forms the Schur complement, with no code of its own.
/// </summary>
internal sealed unsafe class Skyline
{
    // A pivot that cancels to less than this share of its diagonal entry is rounding, and is raised to that share.
    private const double LeastPivotShare = 1e-14;

    // The entries of a long row decay. This keeps them from becoming subnormal numbers, on which processors are slow.
    private const double Floor = 1e-120;

    private readonly int[] first;

    // Entry (i, j) is at origin[i] + j. After factoring, the diagonal holds the reciprocals of D.
    private readonly int[] origin;

    /// <param name="first">By row, the column of its first entry.</param>
    public Skyline(int[] first)
    {
        (this.first, origin) = (first, new int[first.Length]);
        int size = 0;
        for (int row = 0; row < first.Length; row++)
        {
            origin[row] = size - first[row];
            size += row - first[row] + 1;
        }

        Entries = new double[size];
    }

    public double[] Entries { get; }

    /// <summary>The number of entries that such a matrix stores, and of multiplications that factor it.</summary>
    public static (double Entries, double Work) SizeOf(int[] first)
    {
        // A column that lies within the envelopes of k later rows costs k (k + 1) / 2 multiplications.
        int[] opened = new int[first.Length];
        foreach (int column in first)
        {
            opened[column]++;
        }

        double entries = first.Length,
            work = 0,
            open = 0;
        foreach (int count in opened)
        {
            open += count - 1;
            (entries, work) = (entries + open, work + (open * (open + 1) / 2));
        }

        return (entries, work);
    }

    public int IndexOf(int row, int column) => origin[row] + column;

    /// <summary>
    /// Factors in place. The matrix must be quasi-definite, so that each pivot has the sign of its diagonal entry and
    /// no pivoting is needed (Vanderbei, 1995).
    /// </summary>
    public void Factor()
    {
        fixed (double* entries = Entries)
        fixed (
            int* firsts = first,
                origins = origin
        )
        {
            for (int i = 0; i < first.Length; i++)
            {
                double* row = entries + origins[i];
                int from = firsts[i];
                for (int j = from + 1; j < i; j++)
                {
                    int shared = Math.Max(from, firsts[j]);
                    row[j] = Less(row[j] + Floor, row + shared, entries + origins[j] + shared, j - shared);
                }

                double diagonal = row[i],
                    pivot = diagonal;
                for (int j = from; j < i; j++)
                {
                    double scaled = row[j] * entries[origins[j] + j];
                    pivot -= scaled * row[j];
                    row[j] = scaled;
                }

                // One of the wrong sign shows how large the rounding is. A smaller one in its place would magnify
                // that in each later row, up to overflow.
                double size = Math.Max(Math.Abs(pivot), LeastPivotShare * Math.Abs(diagonal));
                row[i] = 1 / Math.CopySign(size, diagonal);
            }
        }
    }

    /// <summary>Replaces a right-hand side with the solution.</summary>
    public void Solve(double[] vector)
    {
        fixed (
            double* entries = Entries,
                x = vector
        )
        fixed (
            int* firsts = first,
                origins = origin
        )
        {
            int count = first.Length;
            for (int i = 0; i < count; i++)
            {
                int from = firsts[i];
                x[i] = Less(x[i], entries + origins[i] + from, x + from, i - from);
            }

            for (int i = 0; i < count; i++)
            {
                x[i] *= entries[origins[i] + i];
            }

            for (int i = count - 1; i > 0; i--)
            {
                int from = firsts[i];
                Subtract(x + from, x[i], entries + origins[i] + from, i - from);
            }
        }
    }

    /// <summary>A number less the dot product of two vectors.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Less(double rest, double* one, double* other, int length)
    {
        int index = 0;
        if (length >= 2 * Vector<double>.Count)
        {
            Vector<double> sum = default;
            for (; index <= length - Vector<double>.Count; index += Vector<double>.Count)
            {
                sum += Vector.Load(one + index) * Vector.Load(other + index);
            }

            rest -= Vector.Sum(sum);
        }

        for (; index < length; index++)
        {
            rest = double.MultiplyAddEstimate(-one[index], other[index], rest);
        }

        return rest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(double* target, double factor, double* source, int length)
    {
        int index = 0;
        if (length >= 2 * Vector<double>.Count)
        {
            for (; index <= length - Vector<double>.Count; index += Vector<double>.Count)
            {
                (Vector.Load(target + index) - (factor * Vector.Load(source + index))).Store(target + index);
            }
        }

        for (; index < length; index++)
        {
            target[index] = double.MultiplyAddEstimate(-factor, source[index], target[index]);
        }
    }
}
