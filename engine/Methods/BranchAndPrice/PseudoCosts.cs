namespace MicrogridEngine.Methods;

/// <summary>Learns how much each split raises the bound, and picks the one to branch on.</summary>
internal sealed class PseudoCosts
{
    private const double Whole = 1e-7;
    private const double LeastCountFraction = 0.05;

    // Branching on how many interchangeable units are on is first expected to gain this many times more than branching
    // on one of them.
    private const double SymmetricSetWeight = 3;

    private readonly Decomposition parts;

    // A subject is something to branch on. The choices are numbered first, and then the groups.
    private readonly double[] importance;

    // Entry 2s is subject s split down, and 2s + 1 up. Gains are per unit moved, as multiples of the subject's
    // importance.
    private readonly double[] gains;
    private readonly int[] trials;
    private double allGains = 1e-3;
    private int allTrials = 1;

    public PseudoCosts(Decomposition parts)
    {
        this.parts = parts;
        importance =
        [
            .. Array.ConvertAll(parts.Choices, choice => choice.Importance),
            .. Array.ConvertAll(parts.Groups, group =>
                (parts.Choices[group.Choices[0]].IsMode ? 1 : SymmetricSetWeight) * parts.Rows[group.Row].DualScale
            ),
        ];
        (gains, trials) = (new double[2 * importance.Length], new int[2 * importance.Length]);
    }

    public void Record(Split split, bool isUp, double gain)
    {
        // The rate is capped, because the infinite gain of an infeasible node would otherwise outweigh all others.
        double rate = Math.Clamp(
            gain / (Math.Max(isUp ? split.Rise : split.Fall, 0.05) * importance[split.Subject]),
            0,
            1
        );
        gains[Slot(split.Subject, isUp)] += rate;
        trials[Slot(split.Subject, isUp)]++;
        allGains += rate;
        allTrials++;
    }

    /// <summary>
    /// The split that should raise both sides' bounds most, or null if every choice is whole.
    /// Weights by choice, if given, multiply the scores. A group has that of its heaviest choice.
    /// </summary>
    public Split? Choose(ReadOnlySpan<double> off, ReadOnlySpan<double> on, double[]? weights = null)
    {
        Split? best = null;
        double bestScore = -1;
        for (int choice = 0; choice < off.Length; choice++)
        {
            if (off[choice] > Whole && on[choice] > Whole)
            {
                Consider(new(choice, 0, on[choice], off[choice]), weights?[choice] ?? 1);
            }
        }

        for (int group = 0; group < parts.Groups.Length && best is not null; group++)
        {
            (double fewest, double most) = parts.Groups[group].CountIn(off, on);
            int below = (int)fewest;
            if (fewest - below > LeastCountFraction && below + 1 - most > LeastCountFraction)
            {
                Consider(
                    new(off.Length + group, below, fewest - below, below + 1 - most),
                    weights is null ? 1 : Heaviest(parts.Groups[group], weights)
                );
            }
        }

        return best;

        void Consider(Split split, double weight)
        {
            double score =
                weight
                * split.Fall
                * Estimate(split.Subject, isUp: false)
                * split.Rise
                * Estimate(split.Subject, isUp: true);
            (best, bestScore) = score > bestScore ? (split, score) : (best, bestScore);
        }
    }

    private double Estimate(int subject, bool isUp)
    {
        int slot = Slot(subject, isUp);
        return importance[subject] * (gains[slot] + (0.25 * allGains / allTrials)) / (trials[slot] + 0.25);
    }

    private static double Heaviest(ChoiceGroup group, double[] weights) => group.Choices.Max(choice => weights[choice]);

    private static int Slot(int subject, bool isUp) => (2 * subject) + (isUp ? 1 : 0);
}
