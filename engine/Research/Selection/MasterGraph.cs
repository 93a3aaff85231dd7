using MicrogridEngine.Learning;

namespace MicrogridEngine;

/// <summary>A copy of the graph that the networks read, with its features scaled as docs/paper.md describes.</summary>
public sealed class MasterGraph
{
    internal MasterGraph(GraphBatch batch)
    {
        GroupStart = [.. batch.GroupStart];
        ColumnFeatures = batch.ColumnFeatures[..(batch.ColumnCount * ColumnFeatureNames.Count)];
        RowFeatures = batch.RowFeatures[..(batch.RowCount * RowFeatureNames.Count)];
        (ObjectiveFeatures, ObjectiveEdge) = ([.. batch.ObjectiveFeatures], batch.ObjectiveEdge[..batch.ColumnCount]);
        (EdgeStart, EdgeRow, EdgeValue) = (
            batch.EdgeStart[..(batch.ColumnCount + 1)],
            batch.EdgeRow[..batch.EdgeCount],
            batch.EdgeValue[..batch.EdgeCount]
        );
    }

    /// <summary>In the order stored. The first three are the paper's.</summary>
    public static IReadOnlyList<string> ColumnFeatureNames { get; } = [.. GraphBatch.ColumnFeatureNames];

    /// <summary>In the order stored. The first two are the paper's.</summary>
    public static IReadOnlyList<string> RowFeatureNames { get; } = [.. GraphBatch.RowFeatureNames];

    /// <summary>
    /// Where each group's columns begin, and last where they all end. Group 0 is the master's, and group k + 1 is
    /// aggregated column k.
    /// </summary>
    public int[] GroupStart { get; }

    /// <summary>By column, then feature.</summary>
    public float[] ColumnFeatures { get; }

    /// <summary>By row, then feature.</summary>
    public float[] RowFeatures { get; }

    /// <summary>The objective vertex's one feature, its degree.</summary>
    public float[] ObjectiveFeatures { get; }

    /// <summary>By column, the feature of its edge to the objective vertex, or 0 where there is none.</summary>
    public float[] ObjectiveEdge { get; }

    /// <summary>Where each column's edges to rows begin, and last where they all end.</summary>
    public int[] EdgeStart { get; }

    /// <summary>By edge, its row.</summary>
    public int[] EdgeRow { get; }

    /// <summary>By edge, its feature.</summary>
    public float[] EdgeValue { get; }
}
