using System.Diagnostics;
using System.Globalization;

namespace MicrogridEngine.Cli.Benching;

/// <summary>Times the paper's network on a site's real masters, and gives Markdown tables.</summary>
/// <param name="accelerators">The first is the one whose outputs the others must match.</param>
/// <param name="threads">For the engine's kernels and for PyTorch.</param>
/// <param name="seconds">About how long each figure is measured for.</param>
/// <param name="torch">Times PyTorch.</param>
/// <param name="cancellation">Is heeded between figures.</param>
internal sealed class ScoringBench(
    string[] accelerators,
    int threads,
    double seconds,
    PyTorchTimer torch,
    CancellationToken cancellation
)
{
    private const double Tolerance = 1e-4;

    private static readonly int[] GraphCounts = [1, 20, 256];

    private readonly List<string[]> shares = [];

    /// <summary>Each path whose outputs were wrong.</summary>
    public List<string> Faults { get; } = [];

    /// <summary>
    /// For each site so far, its dense products against the core's peak, and scoring's share of its roots.
    /// </summary>
    public IEnumerable<string> ShareTable =>
        MarkdownTable.Lines(
            [
                "site",
                "FMA peak, GFLOP/s",
                "dense products, GFLOP/s",
                "of the peak",
                "by MKL, GFLOP/s",
                "gnn-l2 root, ms",
                "in the network",
                "with graph and score",
            ],
            shares,
            textColumns: 1
        );

    public IEnumerable<string> Measure(string site, ScoredRoots roots)
    {
        GraphBatch[] typical = roots.TypicalBatches();
        string[][] rows =
        [
            .. GraphCounts.SelectMany(graphs =>
                Rates(site, roots.Weights, Array.ConvertAll(typical, batch => ScoredRoots.WithGraphs(batch, graphs)))
            ),
        ];
        shares.Add([site, .. DenseShare(roots.Weights, typical[typical.Length / 2]), .. RootShare(roots)]);
        return
        [
            $"{MarkdownTable.Inert(site)}: masters of {Mean(batch => batch.RowCount)} rows, "
                + $"{Mean(batch => batch.ColumnCount)} columns and {Mean(batch => batch.EdgeCount)} edges "
                + "on average",
            "",
            .. MarkdownTable.Lines(
                ["path", "M", "µs a batch", "graphs/s", "GFLOP/s", "times PyTorch's speed"],
                rows,
                textColumns: 1
            ),
            "",
        ];

        string Mean(Func<GraphBatch, int> size) => Figure(Math.Round(typical.Average(size)));
    }

    /// <summary>Three digits.</summary>
    private static string Figure(double? value) =>
        value switch
        {
            null => "",
            >= 99.5 => double.Parse(Wording.Number(value.Value, digits: 3), CultureInfo.InvariantCulture)
                .ToString("N0", CultureInfo.InvariantCulture),
            _ => Wording.Number(value.Value, digits: 3),
        };

    private static string Percent(double part, double whole) =>
        FormattableString.Invariant($"{100 * part / whole:F0}%");

    private List<string[]> Rates(string site, GnnWeights weights, GraphBatch[] batches)
    {
        int graphs = batches[0].Subsets.Length;
        List<(string Path, double Seconds)> timings = [];
        float[]? expected = null;
        foreach (string accelerator in accelerators)
        {
            using IGraphScorer scorer = AcceleratorTable.CreateScorer(weights, accelerator, threads);
            timings.Add((accelerator, Time(scorer, batches, out float[] outputs)));
            if (
                outputs
                    .Zip(expected ??= outputs, (one, other) => Math.Abs(one - other))
                    .Any(difference => !(difference <= Tolerance))
            )
            {
                Faults.Add(
                    $"{site}: at M = {graphs}, the outputs of {accelerator} are not within "
                        + $"{Wording.Number(Tolerance)} of those of {accelerators[0]}."
                );
            }
        }

        (double Batched, double Shared)? pyTorch = torch.Time(weights, batches);
        timings.AddRange(pyTorch is var (batched, shared) ? [("PyTorch", batched), ("PyTorch, sharing", shared)] : []);
        double operations = batches.Average(batch => AutoScorer.Operations(weights.Layout, batch));
        return timings.ConvertAll(timing =>
            (string[])
                [
                    timing.Path,
                    Figure(graphs),
                    Figure(1e6 * timing.Seconds),
                    Figure(graphs / timing.Seconds),
                    Figure(operations / timing.Seconds / 1e9),
                    Figure(pyTorch?.Batched / timing.Seconds),
                ]
        );
    }

    /// <summary>The mean over the batches of the least time that each took, as PyTorch is timed.</summary>
    private double Time(IGraphScorer scorer, GraphBatch[] batches, out float[] outputs)
    {
        float[][] predictions = Array.ConvertAll(batches, batch =>
            new float[batch.Subsets.Length * (batch.RowCount + 1)]
        );
        double[] least = Array.ConvertAll(batches, _ => double.PositiveInfinity);
        Stopwatch clock = new();
        for (int pass = 0; pass < 2 || clock.Elapsed.TotalSeconds < seconds; pass++, clock.Start())
        {
            cancellation.ThrowIfCancellationRequested();
            foreach ((int index, GraphBatch batch) in batches.Index())
            {
                long start = Stopwatch.GetTimestamp();
                scorer.Score(
                    batch,
                    predictions[index].AsSpan(batch.Subsets.Length),
                    predictions[index].AsSpan(0, batch.Subsets.Length)
                );
                least[index] = Math.Min(least[index], (double)(Stopwatch.GetTimestamp() - start) / Stopwatch.Frequency);
            }
        }

        outputs = [.. predictions.SelectMany(batch => batch)];
        return least.Average();
    }

    private string[] DenseShare(GnnWeights weights, GraphBatch batch)
    {
        VectorPath path = CpuScorer.Paths[^1];
        (double peak, double dense) = (
            KernelProbe.FmaPeak(path, seconds),
            KernelProbe.DenseRate(path, weights, batch, product: null, seconds)
        );
        double? mkl = accelerators.Contains(AcceleratorTable.Mkl)
            ? KernelProbe.DenseRate(path, weights, batch, AcceleratorTable.ProductOf(AcceleratorTable.Mkl), seconds)
            : null;
        return [Figure(peak), Figure(dense), Percent(dense, peak), Figure(mkl)];
    }

    private string[] RootShare(ScoredRoots roots)
    {
        (double Root, double Choosing, double Network) best = roots.Seconds();
        for (Stopwatch clock = Stopwatch.StartNew(); clock.Elapsed.TotalSeconds < 5 * seconds; )
        {
            best = new[] { best, roots.Seconds() }.MinBy(run => run.Item1);
        }

        return [Figure(1e3 * best.Root), Percent(best.Network, best.Root), Percent(best.Choosing, best.Root)];
    }
}
