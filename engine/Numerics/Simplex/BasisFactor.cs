using System.Numerics;

namespace MicrogridEngine.Numerics;

/// <summary>
/// A sparse LU factorisation of a simplex basis, with updates in product form. Singletons are peeled off first, which
/// is most of a scheduling basis; the nucleus left over is factored a column at a time with threshold pivoting.
/// </summary>
internal sealed class BasisFactor
{
    private const double SmallestPivot = 1e-10;
    private const double PivotThreshold = 0.1;

    private readonly EtaFile lower = new();
    private readonly EtaFile upper = new();
    private readonly EtaFile lowerByRow = new();
    private readonly EtaFile upperByRow = new();
    private readonly BasisUpdates updates = new();
    private readonly SparseLines openByColumn = new();
    private readonly SparseLines openByRow = new();
    private int[] structurals = [];
    private int[] columnCount = [];
    private int[] rowCount = [];
    private int[] pending = [];
    private long[] order = [];
    private double[] work = [];
    private bool[] isTouched = [];

    // For each row of the nucleus, the number of the eta that pivots on it, counting from 1. The bit set marks the etas
    // that have still to be applied to the column being solved.
    private int[] etaOfRow = [];
    private ulong[] dueEtas = [];
    private Entry[] nonzeros = [];
    private int rows;

    /// <summary>Whether the updates now cost more per solve than factoring afresh would save.</summary>
    public bool IsWorn =>
        updates.Count >= BasisUpdates.Most || updates.Size > (2 * (lower.Size + upper.Size)) + (4 * rows);

    public bool IsFresh => updates.Count == 0;

    /// <summary>
    /// Factors the basic columns and reorders them so that each stands at its pivot's row. A dependent column is
    /// replaced by a logical, which is a unit column. Returns whether all were independent.
    /// </summary>
    public bool Factor(SparseLines columns, Span<int> basic, ReadOnlySpan<int> logicalOfRow)
    {
        rows = basic.Length;
        Reset();
        int count = PlaceLogicals(columns, basic, logicalOfRow);
        PeelSingletons(columns, basic, count);
        FactorNucleus(columns, basic, count);
        bool independent = true;
        for (int row = 0; row < rows; row++)
        {
            if (basic[row] < 0)
            {
                (basic[row], independent) = (logicalOfRow[row], false);
            }
        }

        // The factors hold entries in the rows that were just filled, so they are made again.
        if (!independent)
        {
            Factor(columns, basic, logicalOfRow);
            return false;
        }

        lowerByRow.Transpose(lower, ofBackward: false, rowCount.AsSpan(0, rows));
        upperByRow.Transpose(upper, ofBackward: true, rowCount.AsSpan(0, rows));
        return true;
    }

    public void Solve(double[] vector)
    {
        lower.Forward(vector);
        upper.Backward(vector);
        updates.Solve(vector);
    }

    public void SolveTransposed(double[] vector)
    {
        updates.SolveTransposed(vector);
        upperByRow.Forward(vector);
        lowerByRow.Forward(vector);
    }

    /// <summary>Writes a row of the inverse into a vector that is all zero.</summary>
    public void InvertRow(int row, double[] vector)
    {
        updates.SolveTransposed(row, vector);
        upperByRow.Forward(vector);
        lowerByRow.Forward(vector);
    }

    /// <summary>Replaces the column at a row by one whose solved form is given.</summary>
    public void Update(int row, double pivot, ReadOnlySpan<Entry> solved) => updates.Add(row, pivot, solved);

    private void Reset()
    {
        lower.Clear();
        upper.Clear();
        updates.Clear(rows);
        Kernels.Reserve(ref structurals, rows);
        Kernels.Reserve(ref columnCount, rows);
        Kernels.Reserve(ref rowCount, rows);
        Kernels.Reserve(ref pending, (2 * rows) + 1);
        Kernels.Reserve(ref order, rows);
        Kernels.Reserve(ref work, rows);
        Kernels.Reserve(ref isTouched, rows);
        Kernels.Reserve(ref etaOfRow, rows);
        Kernels.Reserve(ref dueEtas, (rows / 64) + 1);
        Kernels.Reserve(ref nonzeros, rows + 1);
    }

    /// <summary>
    /// Leaves -1 in each row that is still open, and indexes the other columns' entries in those rows.
    /// </summary>
    private int PlaceLogicals(SparseLines columns, Span<int> basic, ReadOnlySpan<int> logicalOfRow)
    {
        basic.CopyTo(pending);
        basic.Fill(-1);
        int count = 0;
        foreach (int variable in pending.AsSpan(0, rows))
        {
            if (columns[variable] is [var only] && logicalOfRow[only.Index] == variable)
            {
                basic[only.Index] = variable;
            }
            else
            {
                structurals[count++] = variable;
            }
        }

        openByColumn.Clear();
        for (int column = 0; column < count; column++)
        {
            int open = 0;
            foreach (ref readonly Entry entry in columns[structurals[column]])
            {
                nonzeros[open] = entry;
                open += basic[entry.Index] >>> 31;
            }

            openByColumn.AddLine(nonzeros.AsSpan(0, open));
            columnCount[column] = open;
        }

        openByRow.Transpose(openByColumn, rowCount.AsSpan(0, rows));
        return count;
    }

    private void PeelSingletons(SparseLines columns, Span<int> basic, int count)
    {
        // The queue holds a column as its number and a row as the bitwise complement of its number. A column that has
        // been pivoted on has a negative count.
        int waiting = 0;
        for (int row = 0; row < rows; row++)
        {
            pending[waiting] = ~row;
            waiting += rowCount[row] == 1 ? 1 : 0;
        }

        for (int column = 0; column < count; column++)
        {
            pending[waiting] = column;
            waiting += columnCount[column] == 1 ? 1 : 0;
        }

        while (waiting > 0)
        {
            (int row, int column, double pivot) = FindSingleton(pending[--waiting], basic);
            if (Math.Abs(pivot) < SmallestPivot)
            {
                continue;
            }

            // A row singleton is solved before all that remains, and a column singleton after it.
            Record(columnCount[column] == 1 ? upper : lower, columns[structurals[column]], row, pivot);
            (basic[row], columnCount[column]) = (structurals[column], -1);
            foreach (ref readonly Entry entry in openByRow[row])
            {
                if (--columnCount[entry.Index] == 1)
                {
                    pending[waiting++] = entry.Index;
                }
            }

            foreach (ref readonly Entry entry in openByColumn[column])
            {
                if (--rowCount[entry.Index] == 1 && basic[entry.Index] < 0)
                {
                    pending[waiting++] = ~entry.Index;
                }
            }
        }
    }

    private (int Row, int Column, double Pivot) FindSingleton(int item, ReadOnlySpan<int> basic)
    {
        if (item >= 0 && columnCount[item] == 1)
        {
            foreach (ref readonly Entry entry in openByColumn[item])
            {
                if (basic[entry.Index] < 0)
                {
                    return (entry.Index, item, entry.Value);
                }
            }
        }
        else if (item < 0 && basic[~item] < 0)
        {
            foreach (ref readonly Entry entry in openByRow[~item])
            {
                if (columnCount[entry.Index] > 0)
                {
                    return (~item, entry.Index, entry.Value);
                }
            }
        }

        return default;
    }

    private void FactorNucleus(SparseLines columns, Span<int> basic, int count)
    {
        int size = 0,
            firstEta = lower.Count;
        for (int column = 0; column < count; column++)
        {
            if (columnCount[column] >= 0)
            {
                order[size++] = ((long)columnCount[column] << 32) | (uint)column;
            }
        }

        Array.Sort(order, 0, size);
        etaOfRow.AsSpan(0, rows).Clear();
        foreach (long key in order.AsSpan(0, size))
        {
            int column = (int)key;
            ReadOnlySpan<Entry> eliminated = Eliminate(columns[structurals[column]], firstEta);
            if (ChoosePivot(eliminated, basic) is { Index: >= 0 } pivot)
            {
                Split(eliminated, pivot.Index, pivot.Value, basic);
                basic[pivot.Index] = structurals[column];
            }

            foreach (ref readonly Entry entry in openByColumn[column])
            {
                rowCount[entry.Index]--;
            }
        }
    }

    /// <summary>
    /// A column less what the nucleus's pivots so far take from it. Only those that it reaches are visited.
    /// </summary>
    private ReadOnlySpan<Entry> Eliminate(ReadOnlySpan<Entry> column, int firstEta)
    {
        int count = Spread(column, 1, 0);
        for (int word = firstEta / 64; word <= lower.Count / 64; word++)
        {
            for (; dueEtas[word] != 0; dueEtas[word] &= dueEtas[word] - 1)
            {
                ref readonly EtaFile.Pivot eta = ref lower.Pivots[
                    (64 * word) + BitOperations.TrailingZeroCount(dueEtas[word])
                ];
                count = Math.Abs(work[eta.Row]) > 1e-15 ? Spread(lower.EntriesOf(eta), -work[eta.Row], count) : count;
            }
        }

        int kept = 0;
        foreach (int row in pending.AsSpan(0, count))
        {
            (nonzeros[kept], work[row], isTouched[row]) = (new(row, work[row]), 0, false);
            kept += Math.Abs(nonzeros[kept].Value) > 1e-14 ? 1 : 0;
        }

        return nonzeros.AsSpan(0, kept);
    }

    /// <summary>Adds to the work vector, and lists each row that is new to it. Returns how many are listed.</summary>
    private int Spread(ReadOnlySpan<Entry> column, double factor, int count)
    {
        foreach ((int row, double value) in column)
        {
            work[row] += factor * value;
            if (!isTouched[row])
            {
                (isTouched[row], pending[count++]) = (true, row);
                if (etaOfRow[row] - 1 is >= 0 and int eta)
                {
                    dueEtas[eta >> 6] |= 1UL << eta;
                }
            }
        }

        return count;
    }

    /// <summary>
    /// Among the open entries that are large enough, the one whose row the fewest later columns touch.
    /// </summary>
    private Entry ChoosePivot(ReadOnlySpan<Entry> column, ReadOnlySpan<int> basic)
    {
        double largest = 0;
        foreach (ref readonly Entry entry in column)
        {
            largest = basic[entry.Index] < 0 && Math.Abs(entry.Value) > largest ? Math.Abs(entry.Value) : largest;
        }

        Entry best = new(-1, 0);
        double least = Math.Max(PivotThreshold * largest, SmallestPivot),
            bestScore = double.PositiveInfinity;
        foreach (ref readonly Entry entry in column)
        {
            if (
                basic[entry.Index] < 0
                && Math.Abs(entry.Value) >= least
                && rowCount[entry.Index] - (Math.Abs(entry.Value) / largest) is var score
                && score < bestScore
            )
            {
                (best, bestScore) = (entry, score);
            }
        }

        return best;
    }

    private static void Record(EtaFile file, ReadOnlySpan<Entry> column, int row, double pivot)
    {
        foreach (ref readonly Entry entry in column)
        {
            if (entry.Index != row)
            {
                file.Add(entry.Index, entry.Value);
            }
        }

        if (file.HasOpenEntries || pivot != 1)
        {
            file.Close(row, pivot);
        }
    }

    private void Split(ReadOnlySpan<Entry> column, int row, double pivot, ReadOnlySpan<int> basic)
    {
        foreach (ref readonly Entry entry in column)
        {
            if (basic[entry.Index] >= 0)
            {
                upper.Add(entry.Index, entry.Value);
            }
            else if (entry.Index != row)
            {
                lower.Add(entry.Index, entry.Value / pivot);
            }
        }

        upper.Close(row, pivot);
        if (lower.HasOpenEntries)
        {
            lower.Close(row, 1);
            etaOfRow[row] = lower.Count;
        }
    }
}
