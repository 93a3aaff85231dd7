using System.Diagnostics;

namespace MicrogridEngine.Cli.Benching;

/// <summary>
/// What benchmarks need from real <c>gnn-l2</c> roots of a site: the batches that they score, and the time that scoring
/// takes in them.
/// </summary>
internal sealed class ScoredRoots(MicrogridCase site, SolveOptions options, CancellationToken cancellation = default)
{
    public const string Method = "gnn-l2";

    private const int Horizons = 8,
        Batches = 5;

    public GnnWeights Weights { get; } = GnnWeights.Load(GnnArchitecture.Attention, options.Weights);

    /// <summary>
    /// The batch with so many graphs. Its subsets are cut short or repeated, and no scorer gains from a repeat.
    /// </summary>
    public static GraphBatch WithGraphs(GraphBatch batch, int graphs) =>
        new()
        {
            RowCount = batch.RowCount,
            GroupStart = [.. batch.GroupStart],
            Subsets = [.. Enumerable.Range(0, graphs).Select(graph => batch.Subsets[graph % batch.Subsets.Length])],
            ColumnFeatures = [.. batch.ColumnFeatures],
            RowFeatures = [.. batch.RowFeatures],
            ObjectiveFeatures = [.. batch.ObjectiveFeatures],
            ObjectiveEdge = [.. batch.ObjectiveEdge],
            EdgeStart = [.. batch.EdgeStart],
            EdgeRow = batch.EdgeRow[..batch.EdgeCount],
            EdgeValue = batch.EdgeValue[..batch.EdgeCount],
        };

    /// <summary>Of all the batches scored, the middle one of each fifth by size.</summary>
    /// <exception cref="InputException">No root needs any scoring.</exception>
    public GraphBatch[] TypicalBatches()
    {
        List<GraphBatch> all = [];
        Solve(batch => all.Add(WithGraphs(batch, batch.Subsets.Length)));
        GraphBatch[] bySize =
            all.Count > 0
                ? [.. all.OrderBy(batch => batch.EdgeCount)]
                : throw new InputException(
                    $"{Method} scored no columns on {Wording.Quoted(site.Name)}, so there is nothing to time."
                );
        return
        [
            .. Enumerable.Range(0, Batches).Select(fifth => bySize[((2 * fifth) + 1) * bySize.Length / (2 * Batches)]),
        ];
    }

    /// <summary>
    /// A root's mean seconds: in all, in choosing columns (making the graph, the network and the score), and in the
    /// network alone.
    /// </summary>
    public (double Root, double Choosing, double Network) Seconds() => Solve(_ => { });

    private (double, double, double) Solve(Action<GraphBatch> onBatch)
    {
        Stopwatch choosing = new(),
            network = new();
        List<double> roots = [];
        foreach (Timestamp? start in Comparison.Starts(site, Horizons, from: options.Start))
        {
            WatchedScorer scorer = new(
                AcceleratorTable.CreateScorer(Weights, options.Accelerator, options.ThreadCount),
                network,
                onBatch
            );
            using TimedChooser chooser = new(
                new ScoringChooser(scorer, options.Selection, DualDistances.Euclidean),
                choosing
            );
            roots.Add(
                Comparison
                    .SolveRoot(
                        site,
                        new(
                            Method,
                            options with
                            {
                                Method = Method,
                                Selection = options.Selection with { Chooser = chooser },
                            }
                        ),
                        start,
                        cancellation
                    )
                    .Seconds
            );
        }

        return (
            roots.Average(),
            choosing.Elapsed.TotalSeconds / roots.Count,
            network.Elapsed.TotalSeconds / roots.Count
        );
    }

    private sealed class WatchedScorer(IGraphScorer scorer, Stopwatch clock, Action<GraphBatch> onBatch) : IGraphScorer
    {
        public void Score(GraphBatch batch, Span<float> duals, Span<float> objectives)
        {
            onBatch(batch);
            clock.Start();
            scorer.Score(batch, duals, objectives);
            clock.Stop();
        }

        public void Dispose() => scorer.Dispose();
    }

    private sealed class TimedChooser(IChooser chooser, Stopwatch clock) : IChooser
    {
        public IEnumerable<Pick> Choose(Iteration iteration)
        {
            clock.Start();
            IEnumerable<Pick> picks = chooser.Choose(iteration);
            clock.Stop();
            return picks;
        }

        public void Dispose() => chooser.Dispose();
    }
}
