namespace MicrogridEngine.Learning;

/// <summary>
/// The M graphs that Algorithm 2 scores in one iteration. They share their rows, their objective vertex and the
/// master's columns, and each adds some groups of candidate columns. No vertex's features depend on which graph it is
/// in. Arrays may be longer than their contents.
/// </summary>
internal sealed class GraphBatch
{
    /// <summary>The features of a column, in the order stored. The first three are the paper's.</summary>
    public static readonly string[] ColumnFeatureNames = ["cost", "reduced_cost", "degree", "is_new", "weight"];

    /// <summary>The first two are the paper's.</summary>
    public static readonly string[] RowFeatureNames =
    [
        "right_hand_side",
        "degree",
        "dual",
        "towards_best",
        "is_balance",
    ];

    public static readonly string[] ObjectiveFeatureNames = ["degree"];

    public int RowCount { get; set; }

    /// <summary>
    /// Where each group's columns begin, and last where they all end. Group 0 is the master's, and group k + 1 is
    /// aggregated column k.
    /// </summary>
    public int[] GroupStart { get; set; } = [0, 0];

    public int GroupCount => GroupStart.Length - 1;

    public int ColumnCount => GroupStart[^1];

    public int EdgeCount => EdgeStart[ColumnCount];

    /// <summary>By graph, the aggregated columns that it has: bit k stands for group k + 1.</summary>
    public ulong[] Subsets { get; set; } = [0];

    /// <summary>By column, then feature. All features are scaled to about unit size.</summary>
    public float[] ColumnFeatures { get; set; } = [];

    public float[] RowFeatures { get; set; } = [];

    public float[] ObjectiveFeatures { get; set; } = new float[ObjectiveFeatureNames.Length];

    /// <summary>
    /// By column, the feature of its edge to the objective vertex. At exactly 0 there is no such edge.
    /// </summary>
    public float[] ObjectiveEdge { get; set; } = [];

    /// <summary>Where each column's edges to rows begin, and last where they all end.</summary>
    public int[] EdgeStart { get; set; } = [0];

    /// <summary>Rising within a column.</summary>
    public int[] EdgeRow { get; set; } = [];

    public float[] EdgeValue { get; set; } = [];

    /// <summary>
    /// How many leading columns have the same edges to rows as when this batch was last scored, so that a device may
    /// keep its copy of them.
    /// </summary>
    public int UnchangedColumns { get; set; }
}
