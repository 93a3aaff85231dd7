using System.ComponentModel;
using System.Diagnostics;
using System.Reflection;
using ILGPU;
using ILGPU.Backends.EntryPoints;
using ILGPU.Backends.PTX;
using ILGPU.Runtime.Cuda;
using MicrogridEngine.Gpu;
using static MicrogridEngine.Tests.ScoringPathSuite;

namespace MicrogridEngine.Tests;

public sealed class GpuKernelTests
{
    private static readonly string[] Devices = [AcceleratorTable.OpenCl, AcceleratorTable.Cuda];

    private static readonly GnnWeights Weights = MadeUp.RandomWeights(new(GnnArchitecture.Attention));

    [Test]
    public void Every_kernel_compiles_to_PTX_that_ptxas_assembles()
    {
        using Context context = DeviceFinder.CreateContext(builder => builder);
        using PTXBackend backend = new(context, CudaArchitecture.SM_75, CudaInstructionSet.ISA_70, null!);
        Dictionary<string, string> kernels = typeof(GpuKernels)
            .GetMethods(BindingFlags.Public | BindingFlags.Static)
            .ToDictionary(
                kernel => kernel.Name,
                kernel =>
                    (
                        (PTXCompiledKernel)
                            backend.Compile(EntryPointDescription.FromImplicitlyGroupedKernel(kernel), default)
                    ).PTXAssembly
            );

        Assert.That(
            kernels.Keys,
            Is.EquivalentTo(
                typeof(LoadedKernels)
                    .GetProperties()
                    .Where(kernel => kernel.PropertyType.IsSubclassOf(typeof(Delegate)))
                    .Select(kernel => kernel.Name)
            )
        );
        Assert.That(kernels.Values, Has.None.Contain(".f64"), "most GPUs are slow in double precision");
        foreach ((string name, string ptx) in kernels)
        {
            Assert.That(
                Assemble(ptx, "sm_75") + Assemble(ptx, "sm_90"),
                Does.Contain("0 bytes spill stores").And.Not.Match("[1-9][0-9]* bytes spill"),
                name
            );
        }
    }

    [TestCaseSource(nameof(Devices))]
    public void Unchanged_columns_are_not_sent_again(string device)
    {
        Hardware.Need(device);
        using IGraphScorer scorer = AcceleratorTable.CreateScorer(Weights, device, threads: 1);
        GraphBatch batch = MadeUp.Batch(9, [20, 5, 5], [1, 2]);
        Outputs(scorer, batch);

        // The candidates change, and the master's edges are spoilt where only a second upload would find it.
        batch.UnchangedColumns = 20;
        batch.EdgeValue.AsSpan(batch.EdgeStart[20]).Fill(2);
        float[] expected = Outputs(new ScalarScorer(Weights), batch);
        batch.EdgeValue.AsSpan(0, batch.EdgeStart[20]).Fill(-3);
        Assert.That(
            Outputs(scorer, batch),
            Is.EqualTo(expected).Within(1e-5).And.Not.EqualTo(Outputs(new ScalarScorer(Weights), batch)).Within(1e-3)
        );
    }

    [TestCaseSource(nameof(Devices))]
    public void A_batch_may_outgrow_the_device_s_copy_or_be_another(string device)
    {
        Hardware.Need(device);
        using IGraphScorer scorer = AcceleratorTable.CreateScorer(Weights, device, threads: 1);
        GraphBatch batch = MadeUp.Batch(9, [4, 2, 150], [1]),
            other = MadeUp.Batch(9, [4, 2], [1], seed: 2);
        int[] groups = batch.GroupStart;
        batch.GroupStart = groups[..^1];
        Outputs(scorer, batch);

        (batch.GroupStart, batch.Subsets, batch.UnchangedColumns, other.UnchangedColumns) = (groups, [1, 3], 6, 4);
        Assert.That(Outputs(scorer, batch), Is.EqualTo(Outputs(new ScalarScorer(Weights), batch)).Within(1e-5));
        Assert.That(Outputs(scorer, other), Is.EqualTo(Outputs(new ScalarScorer(Weights), other)).Within(1e-5));
    }

    [TestCaseSource(nameof(Devices))]
    public void Threads_may_share_a_device(string device)
    {
        Hardware.Need(device);
        Parallel.For(1, 5, seed =>
        {
            using IGraphScorer scorer = AcceleratorTable.CreateScorer(
                MadeUp.RandomWeights(new(GnnArchitecture.Pran) { Rounds = seed }),
                device,
                threads: 1
            );
            GraphBatch batch = MadeUp.Batch(
                5 + seed,
                [10, .. Enumerable.Repeat(1, 64)],
                [1, 1UL << 31, 1UL << 32, 1UL << 63],
                seed: seed
            );
            float[] expected = Outputs(
                new ScalarScorer(MadeUp.RandomWeights(new(GnnArchitecture.Pran) { Rounds = seed })),
                batch
            );
            Assert.That(
                Enumerable.Range(0, 5).Select(_ => Outputs(scorer, batch)),
                Has.All.EqualTo(expected).Within(1e-5)
            );
        });
    }

    private static string Assemble(string ptx, string architecture)
    {
        string source = Path.GetTempFileName(),
            binary = Path.GetTempFileName();
        try
        {
            File.WriteAllText(source, ptx);
            using Process ptxas = Process.Start(
                new ProcessStartInfo(
                    Environment.GetEnvironmentVariable("MICROGRID_PTXAS") ?? "ptxas",
                    ["-v", "-arch", architecture, "-o", binary, source]
                )
                {
                    RedirectStandardError = true,
                }
            )!;
            string report = ptxas.StandardError.ReadToEnd();
            ptxas.WaitForExit();
            Assert.That((ptxas.ExitCode, new FileInfo(binary).Length > 0), Is.EqualTo((0, true)), report);
            return report;
        }
        catch (Win32Exception)
        {
            Hardware.Lacks("ptxas", "ptxas is neither on the path nor in MICROGRID_PTXAS.");
            throw;
        }
        finally
        {
            File.Delete(source);
            File.Delete(binary);
        }
    }
}
