using System.Diagnostics;
using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests;

public sealed class AcceleratorTests : Workspace
{
    private static readonly GnnWeights Weights = MadeUp.RandomWeights(new(GnnArchitecture.Attention));

    [TestCase("mkl")]
    [TestCase("opencl")]
    [TestCase("cuda")]
    public void A_root_is_solved_on_an_accelerator_as_on_the_processor(string accelerator)
    {
        Hardware.Need(accelerator);
        Weights.ToFile().Write("net.safetensors");
        SolveOptions options = new()
        {
            Method = "gnn-l2",
            Weights = "net.safetensors",
            RootOnly = true,
            Gap = 1e-6,
            Accelerator = "cpu",
        };
        RootSummary expected = Engine.Solve(BundledExamples.Load("small"), options).Root!;
        RootSummary root = Engine
            .Solve(BundledExamples.Load("small"), options with { Accelerator = accelerator })
            .Root!;

        Assert.That(root.Bound, Is.EqualTo(expected.Bound).Within(1e-3).Percent);
        Assert.That(root.MasterValues.Take(3), Is.EqualTo(expected.MasterValues.Take(3)));
        Assert.That(Microgrid("info").Output, Does.Match($@"accelerators  cpu \(.*, {accelerator} \("));
    }

    [TestCase("mkl", "MICROGRID_MKL", "MKL 2022 or later was not found through MICROGRID_MKL")]
    [TestCase("opencl", "OCL_ICD_VENDORS", "no device with OpenCL 2.0")]
    [TestCase("cuda", "CUDA_VISIBLE_DEVICES", "no NVIDIA GPU")]
    public void One_that_is_absent_is_a_clear_error(string accelerator, string hidingVariable, string cause)
    {
        ProcessStartInfo start = new(
            "dotnet",
            [Path.Combine(AppContext.BaseDirectory, "microgrid.dll"), "solve", "small", "--accelerator", accelerator]
        )
        {
            RedirectStandardError = true,
        };
        start.Environment[hidingVariable] = Environment.CurrentDirectory;
        using Process program = Process.Start(start)!;
        string errors = program.StandardError.ReadToEnd();
        program.WaitForExit();
        Assume.That(
            OperatingSystem.IsLinux() || program.ExitCode != 0,
            "only Linux's loader can be told to hide its devices"
        );
        Assert.That(
            (
                program.ExitCode,
                errors.StartsWith(
                    $"error: accelerator: '{accelerator}' is not available: {cause}",
                    StringComparison.Ordinal
                )
            ),
            Is.EqualTo((2, true)),
            errors
        );
    }

    [Test]
    public void A_network_with_no_kernels_is_refused_rather_than_run_elsewhere() =>
        Assert.That(
            () => AcceleratorTable.Require("opencl", MadeUp.RandomWeights(new(GnnArchitecture.Mw))),
            Throws.TypeOf<InputException>().With.Message.Contains("The 'mw' network runs only on the processor")
        );

    [Test]
    public void Neither_the_engine_nor_the_command_names_ILGPU() =>
        Assert.That(
            new[] { typeof(Engine), typeof(MicrogridEngine.Cli.CommandLine) }.SelectMany(
                type => type.Assembly.GetReferencedAssemblies(),
                (_, used) => used.Name
            ),
            Has.None.Contain("GPU").IgnoreCase
        );

    [TestCase(false)]
    [TestCase(true)]
    public void Columns_called_unchanged_have_the_edges_that_were_last_scored(bool isWatched)
    {
        EdgeKeeper keeper = new();
        SelectionOptions selection = new() { OnIteration = isWatched ? iteration => iteration.Graph() : null };
        using ScoringChooser chooser = new(keeper, selection, DualDistances.Euclidean);
        Engine.Solve(
            BundledExamples.Load("medium"),
            new()
            {
                Method = "oracle",
                RootOnly = true,
                Gap = 1e-6,
                Selection = selection with { Chooser = chooser },
            }
        );
        Assert.That((keeper.Stale, keeper.Kept > 0), Is.EqualTo((0, true)));
    }

    [Test]
    public void Auto_looks_for_a_GPU_only_for_a_large_batch_and_tells_it_what_it_missed()
    {
        (GraphBatch small, GraphBatch large) = (MadeUp.Batch(5, [4, 2], [1]), MadeUp.Batch(5, [40, 2], [1]));
        StandIn gpu = new();
        int looks = 0;
        using AutoScorer auto = new(
            Weights,
            new ScalarScorer(Weights),
            () => looks++ == 0 ? gpu : null,
            AutoScorer.Operations(Weights.Layout, large)
        );

        ScoringPathSuite.Outputs(auto, small);
        Assert.That(looks, Is.Zero);
        foreach (GraphBatch batch in new[] { large, large, small, large })
        {
            batch.UnchangedColumns = 3;
            ScoringPathSuite.Outputs(auto, batch);
        }

        Assert.That(gpu.Unchanged, Is.EqualTo(new[] { 0, 3, 0 }));
        Assert.That(looks, Is.EqualTo(1));
    }

    [Test]
    public void Auto_outlives_a_GPU_that_fails()
    {
        GraphBatch batch = MadeUp.Batch(5, [4, 2], [1]);
        using AutoScorer auto = new(
            Weights,
            new ScalarScorer(Weights),
            () => new StandIn { Fails = true },
            leastOperations: 0
        );
        Assert.That(
            ScoringPathSuite.Outputs(auto, batch),
            Is.EqualTo(ScoringPathSuite.Outputs(new ScalarScorer(Weights), batch))
        );
    }

    [Test]
    public void Auto_takes_neither_the_emulator_nor_a_processor_behind_OpenCL()
    {
        Hardware.Need("opencl");
        IScoringDevice[] devices = [.. GpuAssembly.Find("cuda").Devices, .. GpuAssembly.Find("opencl").Devices];
        Assert.That(devices.Select(device => device.Name), Has.None.Contain("CPUAccelerator"));
        Assert.That(
            devices
                .Where(device => device.Name.StartsWith("cpu", StringComparison.Ordinal))
                .Select(device => device.IsGpu),
            Has.None.True
        );
        Assert.That(AcceleratorTable.FirstGpu(), Is.EqualTo(devices.FirstOrDefault(device => device.IsGpu)));
    }

    [Test]
    public void Work_that_graphs_share_is_counted_once()
    {
        // One row and the objective; a column with both edges, and a candidate with one that is in one graph of two.
        // Every width is 1.
        GraphBatch batch = new()
        {
            RowCount = 1,
            GroupStart = [0, 1, 2],
            Subsets = [0, 1],
            EdgeStart = [0, 1, 2],
            ObjectiveEdge = [1, 0],
        };
        GnnLayout layout = new(GnnArchitecture.Attention) { Width = 1, AttentionWidth = 1 };
        const int Embedding = 2 * ((2 * 3) + 2 + 1),
            Column = 8 + 8,
            HubTerms = 4,
            HubUpdate = 8,
            Head = 4,
            Edge = 2 * 9;

        const int Once = Embedding + (2 * Column) + (2 * HubTerms) + (4 * (HubUpdate + Head)) + (3 * Edge);
        Assert.That(AutoScorer.Operations(layout, batch), Is.EqualTo(Once));
        Assert.That(
            AutoScorer.Operations(layout with { Rounds = 2 }, batch),
            Is.EqualTo(Once + (3 * Column) + (4 * (HubTerms + HubUpdate)) + (5 * Edge))
        );
    }

    [Test]
    public void The_bench_gives_a_row_for_each_number_of_graphs_and_says_why_PyTorch_is_missing()
    {
        Weights.ToFile().Write("net.safetensors");
        Outcome outcome = Microgrid(
            "bench scoring small --accelerator cpu --weights net.safetensors --seconds 0 --python no-such-python"
        );
        double[][] rows =
        [
            .. outcome
                .Output.Split('\n')
                .Where(line => line.StartsWith("| cpu |", StringComparison.Ordinal))
                .Select(line =>
                    Array.ConvertAll(line.Split('|')[2..6], cell =>
                        double.Parse(cell, System.Globalization.CultureInfo.InvariantCulture)
                    )
                ),
        ];

        Assert.That(
            (outcome.Code, outcome.Errors.Split('.')[0]),
            Is.EqualTo((0, "warning: PyTorch was not timed: 'no-such-python' could not be started"))
        );
        Assert.That(rows.Select(row => row[0]), Is.EqualTo(new[] { 1, 20, 256 }));
        Assert.That(
            rows.Select(row => row[1] * row[2] / row[0]),
            Has.All.EqualTo(1e6).Within(2).Percent,
            "graphs per second are M over the time"
        );
        Assert.That(outcome.Output, Does.Match(@"\| small \| .* \d+% \| \d+% \|"));
    }

    /// <summary>Keeps edges as a device does, and counts the batches for which that was right and wrong.</summary>
    private sealed class EdgeKeeper : IGraphScorer
    {
        private (int, float)[] held = [];

        public int Kept { get; private set; }

        public int Stale { get; private set; }

        public void Score(GraphBatch batch, Span<float> duals, Span<float> objectives)
        {
            (int, float)[] edges = [.. batch.EdgeRow.Zip(batch.EdgeValue).Take(batch.EdgeCount)];
            int unchanged = batch.EdgeStart[batch.UnchangedColumns];
            (Kept, Stale, held) = (
                Kept + Math.Sign(unchanged),
                Stale + (held.Take(unchanged).SequenceEqual(edges.Take(unchanged)) ? 0 : 1),
                edges
            );
        }

        public void Dispose() { }
    }

    private sealed class StandIn : IScoringDevice, IGraphScorer
    {
        public List<int> Unchanged { get; } = [];

        public bool Fails { get; init; }

        public string Name => "stand-in";

        public bool IsGpu => true;

        public void Prepare() { }

        public IGraphScorer CreateScorer(GnnWeights weights) => this;

        public void Score(GraphBatch batch, Span<float> duals, Span<float> objectives) =>
            Unchanged.Add(Fails ? throw new InputException("out of memory") : batch.UnchangedColumns);

        public void Dispose() { }
    }
}
