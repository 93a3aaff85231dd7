using MicrogridEngine.Common;
using MicrogridEngine.Interop;

namespace MicrogridEngine.Learning;

/// <summary>What a network can run on, by the name that users give. Nothing is loaded until it is asked for.</summary>
internal static class AcceleratorTable
{
    public const string Auto = "auto",
        Cpu = "cpu",
        Mkl = "mkl",
        Cuda = "cuda",
        OpenCl = "opencl";

    public static string[] Names => [Auto, Cpu, Mkl, Cuda, OpenCl];

    /// <summary>Each accelerator that is present, with what it would use.</summary>
    public static IEnumerable<(string Name, string Description)> Found =>
        from name in Names[1..]
        let description = Describe(name)
        where description is not null
        select (name, description);

    /// <exception cref="InputException">The accelerator is unknown or absent.</exception>
    public static void Require(string name)
    {
        if (name is not (Auto or Cpu) && Describe(name) is null)
        {
            throw new InputException($"accelerator: {Wording.Quoted(name)} is not available{WhyAbsent(name)}.");
        }
    }

    /// <summary>A scorer for any network but cmp.</summary>
    /// <exception cref="InputException">The accelerator is absent, or has no kernels for this network.</exception>
    public static IGraphScorer CreateScorer(GnnWeights weights, string name, int threads)
    {
        Require(name, weights);
        return name switch
        {
            Auto when weights.Layout.HasAttention => new AutoScorer(
                weights,
                CpuScorer.Create(weights, threads),
                FirstGpu
            ),
            Auto or Cpu or Mkl => CpuScorer.Create(weights, threads, ProductOf(name)),
            _ => GpuAssembly.Find(name).Devices[0].CreateScorer(weights),
        };
    }

    /// <exception cref="InputException">The accelerator is absent, or has no kernels for this network.</exception>
    public static void Require(string name, GnnWeights weights)
    {
        if (name is Cuda or OpenCl && !weights.Layout.HasAttention)
        {
            throw new InputException(
                $"accelerator: '{name}' runs the networks of gnn-l2, gnn-box and gnn-pran. The "
                    + $"'{GnnLayout.NameOf(weights.Layout.Architecture)}' network runs only on the processor: "
                    + $"choose '{Auto}'."
            );
        }

        Require(name);
        if (name is Cuda or OpenCl)
        {
            // Compiling takes seconds, which a control step cannot spare.
            GpuAssembly.Find(name).Devices[0].Prepare();
        }
    }

    /// <summary>What takes over the dense layers on the processor, if anything.</summary>
    public static IMatrixProduct? ProductOf(string name) =>
        name == Mkl && MklLibrary.Found is { } library ? new MklProduct(library) : null;

    public static IScoringDevice? FirstGpu() =>
        new[] { Cuda, OpenCl }
            .SelectMany(kind => GpuAssembly.Find(kind).Devices)
            .FirstOrDefault(device => device.IsGpu);

    /// <summary>What the accelerator would use, or null if it is absent.</summary>
    public static string? Describe(string name) =>
        name switch
        {
            Cpu => $"{Wording.Count(Environment.ProcessorCount, "core")}, "
                + $"{CpuScorer.Paths[^1] switch { VectorPath.Avx512 => "AVX-512", VectorPath.Avx2 => "AVX2", _ => "128-bit vectors" }}",
            Mkl => MklLibrary.Found?.Description,
            Cuda or OpenCl when GpuAssembly.Find(name).Devices is [var device, ..] => device.IsGpu
                ? device.Name
                : $"{device.Name}, not a GPU",
            _ => null,
        };

    private static string WhyAbsent(string name) =>
        name switch
        {
            Mkl => $": MKL 2022 or later was not found{Where(OptionalLibrary.MklVariable, "mkl_rt")}",
            Cuda or OpenCl when GpuAssembly.Find(name).Obstacle is { } obstacle => $": {obstacle}",
            Cuda => ": no NVIDIA GPU with a working driver was found",
            OpenCl => ": no device with OpenCL 2.0 or later was "
                + $"found{Where(OptionalLibrary.OpenClVariable, "the OpenCL loader")}",
            _ => $". The accelerators are: {string.Join(", ", Names)}",
        };

    private static string Where(string variable, string library) =>
        OptionalLibrary.Setting(variable) is { } given
            ? $" through {variable}, which is {given}"
            : $". If it is installed, set {variable} to the path or the folder of {library}";

    private sealed unsafe class MklProduct(MklLibrary library) : IMatrixProduct
    {
        public void MultiplyAdd(
            int m,
            int n,
            int k,
            float* a,
            int strideA,
            float* b,
            int strideB,
            float* c,
            int strideC
        ) => library.MultiplyAdd(m, n, k, a, strideA, b, strideB, c, strideC);
    }
}
