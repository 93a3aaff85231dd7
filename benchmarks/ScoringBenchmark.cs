using System.Collections.Concurrent;
using System.CommandLine;
using System.Globalization;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using MicrogridEngine.Cli.Benching;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Scores a site's median master on each accelerator found, with BenchmarkDotNet's statistics and its count of
/// allocations.
/// </summary>
[MemoryDiagnoser(displayGenColumns: false)]
public class ScoringBenchmark
{
    private static readonly ConcurrentDictionary<string, GraphBatch> Medians = new();

    private IGraphScorer scorer = null!;
    private GraphBatch batch = new();
    private float[] duals = [],
        objectives = [];

    /// <summary>The names of those found.</summary>
    public static IEnumerable<string> Accelerators => AcceleratorTable.Found.Select(found => found.Name);

    /// <summary>A bundled example.</summary>
    [Params("small", "medium", "large")]
    public string Site { get; set; } = "";

    /// <summary>The graphs in a batch.</summary>
    [Params(1, 20, 256)]
    public int M { get; set; }

    /// <summary>What scores them, on one thread.</summary>
    [ParamsSource(nameof(Accelerators))]
    public string Accelerator { get; set; } = "";

    private static GnnWeights Weights => GnnWeights.Load(GnnArchitecture.Attention, path: null);

    /// <summary>Finds the master, and compiles the kernels.</summary>
    [GlobalSetup]
    public void Prepare()
    {
        (scorer, batch) = (AcceleratorTable.CreateScorer(Weights, Accelerator, threads: 1), BatchOf(Site, M));
        (duals, objectives) = (new float[M * batch.RowCount], new float[M]);
        Score();
    }

    /// <summary>One batch, with all its edges sent to a device.</summary>
    [Benchmark]
    public void Score() => scorer.Score(batch, duals, objectives);

    /// <summary>Frees a device's memory.</summary>
    [GlobalCleanup]
    public void Release() => scorer.Dispose();

    internal static Command Command()
    {
        Argument<string[]> arguments = new("ARGUMENTS")
        {
            Description = "For BenchmarkDotNet, such as --filter '*large*'",
            Arity = ArgumentArity.ZeroOrMore,
        };
        Command command = new("scoring", "Column scoring on each accelerator found, by BenchmarkDotNet") { arguments };
        command.SetAction(parsed =>
        {
            // In this process, so that the masters are found and the kernels compiled once.
            IConfig config = DefaultConfig
                .Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance).AsDefault())
                .WithArtifactsPath(Path.Combine("artifacts", "benchmarks"))
                .AddColumn(
                    new Rate("Graphs/s", batch => batch.Subsets.Length),
                    new Rate("GFLOP/s", batch => AutoScorer.Operations(Weights.Layout, batch) / 1e9)
                );
            Summary summary = BenchmarkRunner.Run<ScoringBenchmark>(config, parsed.GetValue(arguments));
            return
                summary is { HasCriticalValidationErrors: false, Reports.Length: > 0 }
                && summary.Reports.All(report => report.Success)
                ? 0
                : 1;
        });
        return command;
    }

    private static GraphBatch BatchOf(string site, int graphs) =>
        ScoredRoots.WithGraphs(
            Medians.GetOrAdd(site, _ =>
                new ScoredRoots(
                    BundledExamples.Load(site),
                    new() { Accelerator = AcceleratorTable.Cpu }
                ).TypicalBatches()[2]
            ),
            graphs
        );

    /// <summary>Some measure of a batch, per second.</summary>
    private sealed class Rate(string name, Func<GraphBatch, double> measure) : IColumn
    {
        public string Id => name;

        public string ColumnName => name;

        public string Legend => $"{name}, from the mean";

        public bool AlwaysShow => true;

        public ColumnCategory Category => ColumnCategory.Custom;

        public int PriorityInCategory => 0;

        public bool IsNumeric => true;

        public UnitType UnitType => UnitType.Dimensionless;

        public string GetValue(Summary summary, BenchmarkCase benchmarkCase) =>
            summary[benchmarkCase]?.ResultStatistics is { } nanoseconds
                ? (
                    1e9
                    * measure(
                        BatchOf(
                            (string)benchmarkCase.Parameters[nameof(Site)],
                            (int)benchmarkCase.Parameters[nameof(M)]
                        )
                    )
                    / nanoseconds.Mean
                ).ToString("N1", CultureInfo.InvariantCulture)
                : "";

        public string GetValue(Summary summary, BenchmarkCase benchmarkCase, SummaryStyle style) =>
            GetValue(summary, benchmarkCase);

        public bool IsAvailable(Summary summary) => true;

        public bool IsDefault(Summary summary, BenchmarkCase benchmarkCase) => false;
    }
}
