namespace MicrogridEngine.Learning;

/// <summary>
/// Scores on the processor, and looks for a GPU only when a batch is large enough to gain. Counted work decides, so a
/// run repeats.
/// </summary>
internal sealed class AutoScorer(
    GnnWeights weights,
    IGraphScorer processor,
    Func<IScoringDevice?> findGpu,
    double leastOperations = AutoScorer.LeastOperations
) : IGraphScorer
{
    // Several milliseconds of a core's work: far more than twenty launches and three copies take, and enough to repay
    // compiling within a few solves.
    private const double LeastOperations = 5e8;

    private IGraphScorer? gpu;
    private bool hasLooked,
        gpuHasLastBatch;

    /// <summary>
    /// The floating-point operations that a network with attention needs for a batch. What the graphs share counts
    /// once, and a multiply-add counts as two.
    /// </summary>
    public static double Operations(GnnLayout layout, GraphBatch batch)
    {
        (double width, double attention, double hubs, double graphs) = (
            layout.Width,
            layout.AttentionWidth,
            batch.RowCount + 1,
            batch.Subsets.Length
        );
        double columns = 0,
            edges = 0,
            allColumns = 0,
            allEdges = 0;
        for (int group = 0; group < batch.GroupCount; group++)
        {
            (int first, int end, int graphsWithIt) = (batch.GroupStart[group], batch.GroupStart[group + 1], 0);
            foreach (ulong subset in batch.Subsets)
            {
                graphsWithIt += group == 0 ? 1 : (int)(subset >> (group - 1)) & 1;
            }

            int groupEdges =
                batch.EdgeStart[end]
                - batch.EdgeStart[first]
                + (end - first)
                - batch.ObjectiveEdge.AsSpan(first..end).Count(0f);
            (columns, edges) = graphsWithIt > 0 ? (columns + end - first, edges + groupEdges) : (columns, edges);
            (allColumns, allEdges) = (
                allColumns + ((double)graphsWithIt * (end - first)),
                allEdges + ((double)graphsWithIt * groupEdges)
            );
        }

        // In the first round only the hubs' updates differ between graphs. In later ones everything does.
        int later = layout.Rounds - 1;
        double term = 2 * width * attention,
            update = 8 * width * width;
        double embedding =
            2
            * width
            * (
                (columns * layout.ColumnFeatures.Length)
                + (batch.RowCount * layout.RowFeatures.Length)
                + layout.ObjectiveFeatures.Length
            );
        double ofColumns = (columns + (later * allColumns)) * ((4 * term) + update);
        double ofHubs =
            hubs
            * (((1 + (later * graphs)) * 2 * term) + (graphs * ((layout.Rounds * update) + (2 * width * (width + 1)))));
        return embedding + ofColumns + ofHubs + (2 * (edges + (later * allEdges)) * ((7 * attention) + (2 * width)));
    }

    public void Score(GraphBatch batch, Span<float> duals, Span<float> objectives)
    {
        bool gains = (gpu is not null || !hasLooked) && Operations(weights.Layout, batch) >= leastOperations;
        gpuHasLastBatch = gains && TryGpu(batch, duals, objectives);
        if (!gpuHasLastBatch)
        {
            processor.Score(batch, duals, objectives);
        }
    }

    public void Dispose()
    {
        processor.Dispose();
        gpu?.Dispose();
    }

    private bool TryGpu(GraphBatch batch, Span<float> duals, Span<float> objectives)
    {
        int unchanged = batch.UnchangedColumns;
        try
        {
            if (!hasLooked)
            {
                hasLooked = true;
                gpu = findGpu()?.CreateScorer(weights);
            }

            batch.UnchangedColumns = gpuHasLastBatch ? unchanged : 0;
            gpu?.Score(batch, duals, objectives);
        }
        catch (Exception)
        {
            // Nobody asked for this device, so its being full or broken must not end the solve.
            gpu?.Dispose();
            gpu = null;
        }

        // The processor may be next, and has not seen the batches that the device has.
        batch.UnchangedColumns = gpu is null ? 0 : unchanged;
        return gpu is not null;
    }
}
