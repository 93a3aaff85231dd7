namespace MicrogridEngine.Learning;

/// <summary>
/// Runs a network that predicts duals. It keeps scratch space between calls, so one thread uses it at a time.
/// </summary>
internal interface IGraphScorer : IDisposable
{
    /// <summary>Predicts each graph's labels: in [0, 1], though bad weights may give NaN.</summary>
    /// <param name="batch">The M graphs.</param>
    /// <param name="duals">Filled by graph, then row.</param>
    /// <param name="objectives">Filled by graph.</param>
    void Score(GraphBatch batch, Span<float> duals, Span<float> objectives);
}

/// <summary>Runs the cmp network. One thread uses it at a time.</summary>
internal interface IColumnClassifier
{
    /// <summary>
    /// Gives each column after group 0 the probability that it should be added. The graph has all the batch's groups.
    /// </summary>
    void Classify(GraphBatch batch, Span<float> probabilities);
}

/// <summary>A library's matrix product, to use in the dense layers. Threads may call it at once.</summary>
internal unsafe interface IMatrixProduct
{
    /// <summary>
    /// Adds A B to C, where A is m by k and B is k by n. Each is stored by rows, which lie its stride apart.
    /// </summary>
    void MultiplyAdd(int m, int n, int k, float* a, int strideA, float* b, int strideB, float* c, int strideC);
}
