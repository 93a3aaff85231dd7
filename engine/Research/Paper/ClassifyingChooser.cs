using MicrogridEngine.Learning;
using MicrogridEngine.Methods;

namespace MicrogridEngine.Research;

/// <summary>
/// Picks each improving candidate that a classifier thinks likely to be worth its place (Morabit, Desaulniers and Lodi,
/// 2021).
/// </summary>
internal sealed class ClassifyingChooser(IColumnClassifier classifier) : IChooser
{
    public static Pick[] Improving(Iteration iteration) =>
        [.. iteration.Candidates.PartsOf(iteration.Candidates.All).Where(iteration.View.Master.IsImprovedBy)];

    public IEnumerable<Pick> Choose(Iteration iteration)
    {
        Pick[] candidates = Improving(iteration);
        float[] probabilities = new float[candidates.Length];
        classifier.Classify(iteration.Candidates.GraphOfSolution(candidates), probabilities);
        return candidates.Where((_, index) => probabilities[index] > 0.5);
    }
}
