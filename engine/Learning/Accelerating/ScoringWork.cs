namespace MicrogridEngine;

/// <summary>The floating-point operations that a network with attention needs for a batch, counting once what its graphs share, and a multiply-add as two.</summary>
/// <param name="Dense">In matrix products.</param>
/// <param name="OnEdges">In scoring edges and summing along them.</param>
internal readonly record struct ScoringWork(double Dense, double OnEdges)
{
    public double Total => Dense + OnEdges;

    public static ScoringWork Of(GnnLayout layout, GraphBatch batch)
    {
        (double width, double attention, double hubs, double graphs) = (layout.Width, layout.AttentionWidth, batch.RowCount + 1, batch.Subsets.Length);
        double columns = 0, edges = 0, allColumns = 0, allEdges = 0;
        for (int group = 0; group < batch.GroupCount; group++)
        {
            (int first, int end, int graphsWithIt) = (batch.GroupStart[group], batch.GroupStart[group + 1], 0);
            foreach (ulong subset in batch.Subsets)
            {
                graphsWithIt += group == 0 ? 1 : (int)(subset >> (group - 1)) & 1;
            }

            int groupEdges = batch.EdgeStart[end] - batch.EdgeStart[first] + (end - first) - batch.ObjectiveEdge.AsSpan(first..end).Count(0f);
            (columns, edges) = graphsWithIt > 0 ? (columns + end - first, edges + groupEdges) : (columns, edges);
            (allColumns, allEdges) = (allColumns + ((double)graphsWithIt * (end - first)), allEdges + ((double)graphsWithIt * groupEdges));
        }

        // In the first round only the hubs' updates differ between graphs. In later ones everything does.
        int later = layout.Rounds - 1;
        double term = 2 * width * attention, update = 8 * width * width;
        double embedding = 2 * width * ((columns * layout.ColumnFeatures.Length) + (batch.RowCount * layout.RowFeatures.Length) + layout.ObjectiveFeatures.Length);
        double ofColumns = (columns + (later * allColumns)) * ((4 * term) + update);
        double ofHubs = hubs * (((1 + (later * graphs)) * 2 * term) + (graphs * ((layout.Rounds * update) + (2 * width * (width + 1)))));
        return new(embedding + ofColumns + ofHubs, 2 * (edges + (later * allEdges)) * ((7 * attention) + (2 * width)));
    }
}
