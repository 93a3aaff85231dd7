using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>Which coupling rows the master's LP has so far, and what a column's entries come to in them.</summary>
internal sealed class MasterRows
{
    public const int Absent = -1;

    private readonly Decomposition parts;
    private readonly int[] lpRowOf;

    // By quantity, its coefficients in the derived rows of the LP.
    private readonly SparseLines usesOf = new();
    private double[] sums = [];
    private int[] touched = [];

    /// <summary>The LP begins with a convexity row per block.</summary>
    public MasterRows(Decomposition parts)
    {
        (this.parts, Count) = (parts, parts.Blocks.Length);
        (lpRowOf, Present) = (new int[parts.Rows.Length], new(parts.Rows.Length));
        Array.Fill(lpRowOf, Absent);
        for (int quantity = parts.Rows.Length; quantity < parts.IndexCount; quantity++)
        {
            usesOf.AddLine(2);
        }
    }

    /// <summary>The number of rows in the LP.</summary>
    public int Count { get; private set; }

    /// <summary>The coupling rows in the LP, in its order.</summary>
    public List<int> Present { get; }

    /// <summary>By coupling row, its row in the LP, or <see cref="Absent"/>.</summary>
    public int this[int row] => lpRowOf[row];

    public void Join(int row)
    {
        foreach ((int quantity, double coefficient) in row >= parts.Derived?.FirstRow ? parts.Derived.Define(row) : [])
        {
            usesOf.Append(quantity - lpRowOf.Length, Count, coefficient);
        }

        lpRowOf[row] = Count++;
        Present.Add(row);
    }

    /// <summary>Lists absent rows that a solution breaks, given its activity by row and quantity.</summary>
    public void FindBroken(ReadOnlySpan<double> activity, double tolerance, List<int> broken)
    {
        for (int row = 0; row < (parts.Derived?.FirstRow ?? lpRowOf.Length); row++)
        {
            if (
                lpRowOf[row] == Absent
                && (
                    activity[row] < parts.Rows[row].Lower - tolerance
                    || activity[row] > parts.Rows[row].Upper + tolerance
                )
            )
            {
                broken.Add(row);
            }
        }

        parts.Derived?.FindBroken(activity, parts.Rows, lpRowOf, broken);
    }

    /// <summary>
    /// Writes a column's coefficients in the LP's rows from <paramref name="first"/> on, and returns their number. The
    /// spans need room for one more.
    /// </summary>
    public int Project(ReadOnlySpan<Entry> entries, int first, Span<int> rows, Span<double> coefficients)
    {
        int count = 0,
            derived = 0;
        foreach ((int index, double value) in entries)
        {
            if (index < lpRowOf.Length)
            {
                (rows[count], coefficients[count]) = (lpRowOf[index], value);
                count += lpRowOf[index] >= first ? 1 : 0;
            }
            else
            {
                Accumulate(usesOf[index - lpRowOf.Length], value, first, ref derived);
            }
        }

        foreach (int row in touched.AsSpan(0, derived))
        {
            (rows[count], coefficients[count], sums[row]) = (row, sums[row], 0);
            count += Math.Abs(coefficients[count]) > 1e-14 ? 1 : 0;
        }

        return count;
    }

    // A row whose sum passes through zero is listed twice, and the second listing reads as zero.
    private void Accumulate(ReadOnlySpan<Entry> uses, double value, int first, ref int count)
    {
        Kernels.Reserve(ref sums, Count);
        Kernels.Reserve(ref touched, count + uses.Length + 1);
        for (int use = uses.Length - 1; use >= 0 && uses[use].Index >= first; use--)
        {
            touched[count] = uses[use].Index;
            count += sums[uses[use].Index] == 0 ? 1 : 0;
            sums[uses[use].Index] += value * uses[use].Value;
        }
    }
}
