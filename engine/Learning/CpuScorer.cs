namespace MicrogridEngine.Learning;

/// <summary>Makes the fastest scorer that this processor can run.</summary>
internal static class CpuScorer
{
    /// <param name="weights">Of any network but cmp.</param>
    /// <param name="threads">The most that a call may use. The results do not depend on it.</param>
    /// <param name="product">Takes over the dense layers from the built-in kernels.</param>
    public static IGraphScorer Create(GnnWeights weights, int threads = 1, IMatrixProduct? product = null) => new ScalarScorer(weights);

    public static IColumnClassifier CreateClassifier(GnnWeights weights) => new ScalarScorer(weights);
}
