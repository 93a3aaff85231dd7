using MicrogridEngine.Interop;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

// This part lets a column selector, such as the paper's, inspect the master between a solve and the next columns. The
// rows that are present in the LP are numbered in the order in which they joined.
internal sealed partial class Master
{
    private SparseSimplex? copy;

    /// <summary>By present row, its coupling row.</summary>
    public IReadOnlyList<int> PresentRows => rows.Present;

    /// <summary>Changes whenever a row joins or a column leaves.</summary>
    public int Layout => rows.Count + retirements;

    /// <summary>The blocks' columns, oldest first, then the box's that are in use.</summary>
    public IEnumerable<HeldColumn> HeldColumns() =>
        Enumerable
            .Range(0, lp.Values.Length)
            .Where(index => columns[index].Kind == ColumnKind.Block)
            .Concat(
                Enumerable
                    .Range(0, lp.Values.Length)
                    .Where(index =>
                        columns[index].Kind is ColumnKind.BoxAbove or ColumnKind.BoxBelow && lp.Values[index] > Zero
                    )
            )
            .Select(index => new HeldColumn(
                index,
                columns[index].Kind == ColumnKind.Block ? columns[index].Owner : null,
                columns[index].Cost,
                lp.Values[index],
                columns[index].IsAllowed
            ));

    public ReadOnlySpan<Entry> EntriesOf(HeldColumn column) => entries[column.Index];

    /// <summary>A candidate's cost and entries, which are valid until the next call.</summary>
    public ReadOnlySpan<Entry> Peek(int block, int number, out double cost)
    {
        (cost, int count) = parts.Blocks[block].Take(number, taken);
        parts.Blocks[block].Release(number);
        return taken.AsSpan(0, count);
    }

    /// <summary>Writes what some entries come to in each present row.</summary>
    public void Project(ReadOnlySpan<Entry> columnEntries, Span<double> byRow)
    {
        byRow.Clear();
        for (int entry = Stage(null, columnEntries) - 1; entry >= 0; entry--)
        {
            byRow[indices[entry] - parts.Blocks.Length] = coefficients[entry];
        }
    }

    /// <summary>
    /// Solves a copy with these candidates added, from the same basis. Its values are the master's columns', then
    /// theirs.
    /// </summary>
    public ILpSolver? Try(IEnumerable<Pick> picks, Deadline deadline, out double value)
    {
        if (deadline.HasPassed)
        {
            value = Value;
            return null;
        }

        (copy ??= new()).CopyFrom((SparseSimplex)lp);
        List<double> costs = [.. columns.Take(lp.ColumnCount).Select(column => column.Cost)];
        foreach ((int block, int number) in picks)
        {
            int count = Stage(block, Peek(block, number, out double cost));
            copy.AddColumn(cost, 0, double.PositiveInfinity, indices.AsSpan(0, count), coefficients.AsSpan(0, count));
            costs.Add(cost);
        }

        bool isSolved = copy.Solve(deadline) == SolverStatus.Optimal;
        value = isSolved
            ? parts.Offset
                + System.Numerics.Tensors.TensorPrimitives.Dot<double>(
                    System.Runtime.InteropServices.CollectionsMarshal.AsSpan(costs),
                    copy.Values
                )
            : Value;
        return isSolved ? copy : null;
    }
}

/// <summary>A column of the master's LP, with its weight in the solution. An artificial one has no block.</summary>
internal readonly record struct HeldColumn(int Index, int? Block, double Cost, double Weight, bool IsAllowed);

/// <summary>A block's candidate.</summary>
internal readonly record struct Pick(int Block, int Column);
