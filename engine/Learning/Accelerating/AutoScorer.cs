namespace MicrogridEngine;

/// <summary>Scores on the processor, and looks for a GPU only when a batch is large enough to gain. Counted work decides, so a run repeats.</summary>
internal sealed class AutoScorer(GnnWeights weights, IGraphScorer processor, Func<IScoringDevice?> findGpu, double leastOperations = AutoScorer.LeastOperations) : IGraphScorer
{
    // Several milliseconds of a core's work: far more than twenty launches and three copies take, and enough to repay compiling within a few solves.
    private const double LeastOperations = 5e8;

    private IGraphScorer? gpu;
    private bool hasLooked, gpuHasLastBatch;

    public void Score(GraphBatch batch, Span<float> duals, Span<float> objectives)
    {
        bool gains = (gpu is not null || !hasLooked) && ScoringWork.Of(weights.Layout, batch).Total >= leastOperations;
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
