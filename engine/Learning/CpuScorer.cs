using System.Runtime.Intrinsics.X86;

namespace MicrogridEngine.Learning;

/// <summary>The vectors that the kernels are compiled for.</summary>
internal enum VectorPath
{
    Portable,
    Avx2,
    Avx512,
}

/// <summary>Makes scorers that run on this processor.</summary>
internal static class CpuScorer
{
    /// <summary>
    /// Those that this processor has, the fastest last. .NET calls AVX-512 unaccelerated on some processors where it is
    /// fastest, so that is not asked.
    /// </summary>
    public static IReadOnlyList<VectorPath> Paths { get; } =
        Avx512F.IsSupported ? [VectorPath.Portable, VectorPath.Avx2, VectorPath.Avx512]
        : Avx2.IsSupported && Fma.IsSupported ? [VectorPath.Portable, VectorPath.Avx2]
        : [VectorPath.Portable];

    /// <param name="weights">Of any network but cmp.</param>
    /// <param name="threads">The most that a call may use. The results do not depend on it.</param>
    /// <param name="product">Takes over the matrix products from the built-in kernel.</param>
    /// <param name="path">By default, the fastest.</param>
    public static IGraphScorer Create(
        GnnWeights weights,
        int threads = 1,
        IMatrixProduct? product = null,
        VectorPath? path = null
    ) =>
        (path ?? Paths[^1]) switch
        {
            VectorPath.Avx512 => new VectorScorer<Lanes512>(weights, threads, product),
            VectorPath.Avx2 => new VectorScorer<Lanes256>(weights, threads, product),
            _ => new VectorScorer<Lanes128>(weights, threads, product),
        };

    public static IColumnClassifier CreateClassifier(
        GnnWeights weights,
        IMatrixProduct? product = null,
        VectorPath? path = null
    ) =>
        (path ?? Paths[^1]) switch
        {
            VectorPath.Avx512 => new VectorClassifier<Lanes512>(weights, product),
            VectorPath.Avx2 => new VectorClassifier<Lanes256>(weights, product),
            _ => new VectorClassifier<Lanes128>(weights, product),
        };
}
