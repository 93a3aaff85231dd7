using MicrogridEngine.Learning;
using MicrogridEngine.Methods;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Research;

/// <summary>
/// Writes the master and its candidates as the bipartite graph of the paper's Appendix A, with every feature scaled to
/// about unit size.
/// </summary>
internal sealed class GraphBuilder(MasterView view)
{
    private const float Largest = 8;

    private readonly GraphBatch batch = new();
    private double[] byRow = [];
    private double[] duals = [];
    private int[] rowDegrees = [];
    private float[] columnFeatures = [];
    private float[] objectiveEdge = [];
    private int[] edgeStart = [0];
    private int[] edgeRow = [];
    private float[] edgeValue = [];
    private int columns;
    private int objectiveDegree;

    // The leading columns whose edges are still those of the last build, if the master's layout is too.
    private (int Layout, int Columns) kept;

    /// <summary>The batch is valid until the next call.</summary>
    /// <param name="isShown">Which of the master's columns are in the graph.</param>
    /// <param name="groups">The candidates.</param>
    /// <param name="subsets">The graphs.</param>
    /// <param name="isWhole">Whether every column is shown, so that their edges can be kept.</param>
    public GraphBatch Build(Func<HeldColumn, bool> isShown, IEnumerable<Pick>[] groups, ulong[] subsets, bool isWhole)
    {
        Master master = view.Master;
        Kernels.Reserve(ref byRow, view.RowCount);
        Kernels.Reserve(ref rowDegrees, view.RowCount);
        Array.Clear(rowDegrees);
        duals = view.Padded(view.PastDuals[^1]);
        int unchanged = isWhole && kept.Layout == master.Layout ? kept.Columns : 0,
            ofBlocks = 0;
        (columns, objectiveDegree) = (0, 0);
        foreach (HeldColumn held in master.HeldColumns().Where(isShown))
        {
            // A column that the node forbids cannot enter, whatever its price.
            double reducedCost =
                held.Block is not { } block || held.Weight > 0 ? 0
                : !held.IsAllowed ? double.PositiveInfinity
                : ReducedCost(block, held.Cost, master.EntriesOf(held));
            AddColumn(master.EntriesOf(held), columns < unchanged, held.Cost, reducedCost, isNew: false, held.Weight);
            ofBlocks += held.Block is null ? 0 : 1;
        }

        int[] starts = [0, columns, .. new int[groups.Length]];
        for (int group = 0; group < groups.Length; group++)
        {
            foreach ((int block, int number) in groups[group])
            {
                ReadOnlySpan<Entry> entries = master.Peek(block, number, out double cost);
                AddColumn(entries, hasEdges: false, cost, ReducedCost(block, cost, entries), isNew: true, 0);
            }

            starts[group + 2] = columns;
        }

        kept = (master.Layout, isWhole ? ofBlocks : 0);

        // A user's function may have asked for the graph since the network last saw it.
        (batch.RowCount, batch.GroupStart, batch.Subsets, batch.UnchangedColumns) = (
            view.RowCount,
            starts,
            subsets,
            Math.Min(batch.UnchangedColumns, unchanged)
        );
        (batch.ColumnFeatures, batch.ObjectiveEdge, batch.EdgeStart, batch.EdgeRow, batch.EdgeValue) = (
            columnFeatures,
            objectiveEdge,
            edgeStart,
            edgeRow,
            edgeValue
        );
        (batch.RowFeatures, batch.ObjectiveFeatures[0]) = (RowFeatures(), Degree(objectiveDegree));
        return batch;
    }

    private static float AsinhScaled(double value) => Math.Clamp(MathF.Asinh((float)value), -Largest, Largest);

    private static float Degree(int edges) => MathF.Log(1 + edges) / 3;

    private double ReducedCost(int block, double cost, ReadOnlySpan<Entry> entries) =>
        cost - Kernels.Dot(view.Master.PricedDuals, entries) - view.Master.ConvexityDual(block);

    private void AddColumn(
        ReadOnlySpan<Entry> entries,
        bool hasEdges,
        double cost,
        double reducedCost,
        bool isNew,
        double weight
    )
    {
        int features = GraphBatch.ColumnFeatureNames.Length;
        Kernels.Reserve(ref columnFeatures, (columns + 1) * features);
        Kernels.Reserve(ref objectiveEdge, columns + 1);
        if (!hasEdges)
        {
            WriteEdges(entries);
        }

        foreach (int row in edgeRow.AsSpan(edgeStart[columns]..edgeStart[columns + 1]))
        {
            rowDegrees[row]++;
        }

        objectiveEdge[columns] = AsinhScaled(cost / view.Decomposer.TypicalDual) / 2;
        int toObjective = objectiveEdge[columns] != 0 ? 1 : 0;
        Span<float> own = columnFeatures.AsSpan(columns * features, features);
        (own[0], own[1]) = (objectiveEdge[columns], AsinhScaled(10 * reducedCost * view.MoneyUnit / view.Gap) / 2);
        (own[2], own[3], own[4]) = (
            Degree(edgeStart[columns + 1] - edgeStart[columns] + toObjective),
            isNew ? 1 : 0,
            AsinhScaled(weight)
        );
        (columns, objectiveDegree) = (columns + 1, objectiveDegree + toObjective);
    }

    private void WriteEdges(ReadOnlySpan<Entry> entries)
    {
        int edges = edgeStart[columns],
            rows = view.RowCount;
        Kernels.Reserve(ref edgeStart, columns + 2);
        Kernels.Reserve(ref edgeRow, edges + rows);
        Kernels.Reserve(ref edgeValue, edges + rows);
        view.Master.Project(entries, byRow.AsSpan(0, rows));
        for (int row = 0; row < rows; row++)
        {
            float coefficient = (float)byRow[row];
            (edgeRow[edges], edgeValue[edges]) = (row, MathF.CopySign(MathF.Sqrt(MathF.Abs(coefficient)), coefficient));
            edges += coefficient != 0 ? 1 : 0;
        }

        edgeStart[columns + 1] = edges;
    }

    private float[] RowFeatures()
    {
        int features = GraphBatch.RowFeatureNames.Length;
        float[] all = new float[view.RowCount * features];
        double[] best = view.Padded(view.Best.Duals);
        double move = LabelScale.Of(view).Move;
        for (int present = 0; present < view.RowCount; present++)
        {
            // Of a row's two limits, the one that binds, or else the nearer.
            CouplingRow row = view.RowAt(present);
            double side =
                duals[present] > 0 || (duals[present] == 0 && Math.Abs(row.Lower) < Math.Abs(row.Upper))
                    ? row.Lower
                    : row.Upper;
            Span<float> own = all.AsSpan(present * features, features);
            (own[0], own[1], own[2]) = (
                AsinhScaled(side) / 2,
                Degree(rowDegrees[present]),
                AsinhScaled(duals[present])
            );
            (own[3], own[4]) = (AsinhScaled((best[present] - duals[present]) / move), row.Lower == row.Upper ? 1 : 0);
        }

        return all;
    }
}
