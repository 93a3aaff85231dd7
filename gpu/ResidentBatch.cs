using System.Runtime.InteropServices;
using ILGPU;
using ILGPU.Runtime;

namespace MicrogridEngine.Gpu;

/// <summary>
/// A batch on the device. The edges of unchanged columns stay there; the vertices' features change with every master
/// solve, and go in one copy.
/// </summary>
internal sealed class ResidentBatch(Accelerator accelerator) : IDisposable
{
    // Short enough that a master's few rows still give a device thousands of threads.
    private const int SegmentLength = 64;

    private readonly DeviceArray<float> features = new(accelerator),
        edgeValues = new(accelerator);
    private readonly DeviceArray<int> indices = new(accelerator),
        edgeRows = new(accelerator);
    private readonly List<float> stagedFeatures = [];
    private readonly List<int> stagedIndices = [];
    private GraphBatch? last;
    private int lastColumns;

    public ArrayView<float> ColumnFeatures { get; private set; }

    public ArrayView<float> HubFeatures { get; private set; }

    public Edges Edges { get; private set; }

    /// <summary>Two words for each graph.</summary>
    public ArrayView<int> Subsets { get; private set; }

    /// <summary>The one segment that holds all the hubs.</summary>
    public ArrayView<int> HubSegments { get; private set; }

    public ArrayView<int> ColumnSegments { get; private set; }

    public void Upload(GraphBatch batch)
    {
        int columns = batch.ColumnCount,
            held = batch == last
                ? batch.EdgeStart[Math.Min(batch.UnchangedColumns, Math.Min(columns, lastColumns))]
                : 0;
        (last, lastColumns) = (batch, columns);

        stagedFeatures.Clear();
        stagedFeatures.AddRange(batch.ColumnFeatures.AsSpan(0, columns * GraphBatch.ColumnFeatureNames.Length));
        int objectiveEdges = stagedFeatures.Count;
        stagedFeatures.AddRange(batch.ObjectiveEdge.AsSpan(0, columns));
        int hubs = stagedFeatures.Count;
        StageHubs(batch.RowFeatures, batch.RowCount, GraphBatch.RowFeatureNames.Length);
        StageHubs(batch.ObjectiveFeatures, 1, GraphBatch.ObjectiveFeatureNames.Length);
        ColumnFeatures = features.Upload(CollectionsMarshal.AsSpan(stagedFeatures));
        HubFeatures = ColumnFeatures.SubView(hubs);

        stagedIndices.Clear();
        stagedIndices.AddRange(batch.EdgeStart.AsSpan(0, columns + 1));
        stagedIndices.AddRange(0, 0, batch.RowCount + 1);
        int subsets = stagedIndices.Count;
        stagedIndices.AddRange(MemoryMarshal.Cast<ulong, int>(batch.Subsets));
        int segments = stagedIndices.Count;
        StageSegments(batch);
        ArrayView<int> uploaded = indices.Upload(CollectionsMarshal.AsSpan(stagedIndices));
        (HubSegments, Subsets, ColumnSegments) = (
            uploaded.SubView(columns + 1, 3),
            uploaded.SubView(subsets),
            uploaded.SubView(segments, stagedIndices.Count - segments)
        );

        Edges = new(
            uploaded,
            edgeRows.Upload(batch.EdgeRow.AsSpan(0, batch.EdgeCount), held),
            edgeValues.Upload(batch.EdgeValue.AsSpan(0, batch.EdgeCount), held),
            ColumnFeatures.SubView(objectiveEdges)
        );
    }

    public void Dispose()
    {
        features.Dispose();
        edgeValues.Dispose();
        indices.Dispose();
        edgeRows.Dispose();
    }

    private void StageHubs(float[] values, int count, int each)
    {
        for (int hub = 0; hub < count; hub++)
        {
            for (int feature = 0; feature < DeviceNetwork.HubFeatures; feature++)
            {
                stagedFeatures.Add(feature < each ? values[(hub * each) + feature] : 0);
            }
        }
    }

    private void StageSegments(GraphBatch batch)
    {
        for (int group = 0; group < batch.GroupCount; group++)
        {
            for (int first = batch.GroupStart[group]; first < batch.GroupStart[group + 1]; first += SegmentLength)
            {
                stagedIndices.AddRange(first, group);
            }
        }

        stagedIndices.Add(batch.ColumnCount);
    }
}
