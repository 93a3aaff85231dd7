using MicrogridEngine.Learning;
using MicrogridEngine.Methods;

namespace MicrogridEngine.Research;

/// <summary>
/// Labels each subset by solving it. It then goes on with the best half the time, and else with any, as an imperfect
/// network would.
/// </summary>
internal sealed class DualSampleRecorder(SafeTensors file, SelectionOptions options) : SampleRecorder(file)
{
    public override IEnumerable<Pick> Choose(Iteration iteration)
    {
        AggregatedColumns candidates = iteration.Candidates;
        ulong[] subsets = candidates.DrawSubsets();
        Trial[] trials = Array.ConvertAll(subsets, candidates.Try);
        (LabelScale scale, int rows) = (LabelScale.Of(iteration.View), iteration.View.RowCount);
        float[] duals = new float[subsets.Length * rows],
            objectives = [.. trials.Select((trial, graph) => scale.Encode(trial, duals.AsSpan(graph * rows, rows)))];
        Record(
            iteration,
            candidates.Graph(subsets),
            ("duals", duals, [subsets.Length, rows]),
            ("objective", objectives, [subsets.Length])
        );
        return candidates.PartsOf(
            iteration.Uniform() < 0.5
                ? subsets[ScoringChooser.Best(iteration, trials, options, DualDistances.Euclidean)]
                : candidates.RandomSubset()
        );
    }
}
