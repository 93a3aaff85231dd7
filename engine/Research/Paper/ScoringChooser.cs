using MicrogridEngine.Learning;
using MicrogridEngine.Methods;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Research;

/// <summary>
/// Algorithm 2. It foresees each subset's duals and objective with a network or, having none, by solving.
/// </summary>
internal sealed class ScoringChooser(
    IGraphScorer? network,
    SelectionOptions options,
    Func<double[], double[], double> ownDistance
) : IChooser
{
    private float[] duals = [];
    private float[] objectives = [];

    public IEnumerable<Pick> Choose(Iteration iteration)
    {
        ulong[] subsets = iteration.Candidates.DrawSubsets();
        Trial[] foreseen = network is null
            ? Array.ConvertAll(subsets, iteration.Candidates.Try)
            : Predict(iteration, subsets);
        return iteration.Candidates.PartsOf(subsets[Best(iteration, foreseen, options, ownDistance)]);
    }

    /// <summary>
    /// The first with the least score. Its two terms have different units, so each is divided by its mean.
    /// </summary>
    public static int Best(
        Iteration iteration,
        Trial[] foreseen,
        SelectionOptions options,
        Func<double[], double[], double> ownDistance
    )
    {
        double[] centre = iteration.View.Checked((options.Centre ?? DualCentres.Last)(iteration), "centre");
        double[] distances = Array.ConvertAll(foreseen, trial =>
            (options.Distance ?? ownDistance)(centre, trial.Duals)
        );
        double[] falls = Array.ConvertAll(foreseen, trial => Math.Max(0, iteration.Value - trial.Value));
        (double meanDistance, double meanFall) = (Mean(distances, 1e-12), Mean(falls, 1e-9 * iteration.View.Gap));
        (int Index, double Score) best = (0, double.PositiveInfinity);
        for (int index = 0; index < foreseen.Length; index++)
        {
            double score = (distances[index] / meanDistance) - (options.Gamma * falls[index] / meanFall);
            best = score < best.Score - 1e-9 ? (index, score) : best;
        }

        return best.Index;
    }

    public void Dispose() => network?.Dispose();

    private static double Mean(double[] terms, double least) =>
        Math.Max(least, terms.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Average());

    private Trial[] Predict(Iteration iteration, ulong[] subsets)
    {
        GraphBatch batch = iteration.Candidates.Graph(subsets);
        int rows = batch.RowCount;
        Kernels.Reserve(ref duals, subsets.Length * rows);
        Kernels.Reserve(ref objectives, subsets.Length);
        network!.Score(batch, duals.AsSpan(0, subsets.Length * rows), objectives.AsSpan(0, subsets.Length));
        batch.UnchangedColumns = batch.ColumnCount;
        LabelScale scale = LabelScale.Of(iteration.View);
        return [.. subsets.Select((_, graph) => scale.Decode(duals.AsSpan(graph * rows, rows), objectives[graph]))];
    }
}
