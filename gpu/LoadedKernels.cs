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

    public Action<Index1D, DeviceLayer, LayerInput, Floats, Floats, Floats, Floats> Dense { get; } =
        accelerator.LoadImplicitlyGroupedStreamKernel<Index1D, DeviceLayer, LayerInput, Floats, Floats, Floats, Floats>(
            GpuKernels.Dense,
            GroupSize(accelerator)
        );

    public Action<Index1D, Phase, Link, Edges, Floats, Floats, Floats, Floats> EdgeScores { get; } =
        accelerator.LoadImplicitlyGroupedStreamKernel<Index1D, Phase, Link, Edges, Floats, Floats, Floats, Floats>(
            GpuKernels.EdgeScores,
            GroupSize(accelerator)
        );

    public Action<Index1D, Phase, Integers, Floats, Floats> Shares { get; } =
        accelerator.LoadImplicitlyGroupedStreamKernel<Index1D, Phase, Integers, Floats, Floats>(
            GpuKernels.Shares,
            GroupSize(accelerator)
        );

    public Action<Index1D, Phase, Integers, Floats, Floats, Floats> Blend { get; } =
        accelerator.LoadImplicitlyGroupedStreamKernel<Index1D, Phase, Integers, Floats, Floats, Floats>(
            GpuKernels.Blend,
            GroupSize(accelerator)
        );

    public Action<Index1D, Phase, Integers, Integers, Floats, Floats, Floats> Merge { get; } =
        accelerator.LoadImplicitlyGroupedStreamKernel<Index1D, Phase, Integers, Integers, Floats, Floats, Floats>(
            GpuKernels.Merge,
            GroupSize(accelerator)
        );

    private static int GroupSize(Accelerator accelerator) => Math.Min(128, accelerator.MaxNumThreadsPerGroup);
}
