using ILGPU;
using ILGPU.Runtime;
using Floats = ILGPU.ArrayView<float>;
using Integers = ILGPU.ArrayView<int>;

namespace MicrogridEngine.Gpu;

/// <summary>The kernels, compiled for one device. That takes seconds, so they last as long as the process.</summary>
internal sealed class LoadedKernels(Accelerator accelerator)
{
    public Accelerator Accelerator => accelerator;

    /// <summary>Scorers take turns, since an OpenCL kernel holds its arguments.</summary>
    public Lock Turn { get; } = new();

    public Action<Index1D, Layer, LayerInput, Floats, Floats, Floats, Floats> Dense { get; } =
        accelerator.LoadImplicitlyGroupedStreamKernel<Index1D, Layer, LayerInput, Floats, Floats, Floats, Floats>(Kernels.Dense, GroupSize(accelerator));

    public Action<Index1D, Phase, Link, Edges, Floats, Floats, Floats, Floats> EdgeScores { get; } =
        accelerator.LoadImplicitlyGroupedStreamKernel<Index1D, Phase, Link, Edges, Floats, Floats, Floats, Floats>(Kernels.EdgeScores, GroupSize(accelerator));

    public Action<Index1D, Phase, Integers, Floats, Floats> Shares { get; } =
        accelerator.LoadImplicitlyGroupedStreamKernel<Index1D, Phase, Integers, Floats, Floats>(Kernels.Shares, GroupSize(accelerator));

    public Action<Index1D, Phase, Integers, Floats, Floats, Floats> Blend { get; } =
        accelerator.LoadImplicitlyGroupedStreamKernel<Index1D, Phase, Integers, Floats, Floats, Floats>(Kernels.Blend, GroupSize(accelerator));

    public Action<Index1D, Phase, Integers, Integers, Floats, Floats, Floats> Merge { get; } =
        accelerator.LoadImplicitlyGroupedStreamKernel<Index1D, Phase, Integers, Integers, Floats, Floats, Floats>(Kernels.Merge, GroupSize(accelerator));

    private static int GroupSize(Accelerator accelerator) => Math.Min(128, accelerator.MaxNumThreadsPerGroup);
}
