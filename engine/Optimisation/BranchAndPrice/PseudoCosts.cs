namespace MicrogridEngine.Optimisation;

/// <summary>Learns how much fixing each choice raises the bound, and picks the choice to branch on.</summary>
internal sealed class PseudoCosts(Choice[] choices)
{
    private const double Whole = 1e-7;

    // Entry 2c is choice c fixed off, and 2c + 1 fixed on. Gains are per unit of weight moved, as multiples of the choice's importance.
    private readonly double[] gains = new double[2 * choices.Length];
    private readonly int[] trials = new int[2 * choices.Length];
    private double allGains = 1e-3;
    private int allTrials = 1;

    public static bool IsSplit(double off, double on) => off > Whole && on > Whole;

    public void Record(int choice, bool on, double weightMoved, double gain)
    {
        // A node that turns out infeasible would otherwise drown all that has been learnt.
        double rate = Math.Clamp(gain / (Math.Max(weightMoved, 0.05) * choices[choice].Importance), 0, 1);
        gains[Slot(choice, on)] += rate;
        trials[Slot(choice, on)]++;
        allGains += rate;
        allTrials++;
    }

    /// <summary>The expected rise in the bound from fixing a choice.</summary>
    public double Estimate(int choice, bool on, double weightMoved)
    {
        int slot = Slot(choice, on);
        return weightMoved * choices[choice].Importance * (gains[slot] + (0.25 * allGains / allTrials)) / (trials[slot] + 0.25);
    }

    /// <summary>The split choice that should raise both children's bounds most, or -1 if none is split.</summary>
    public int Choose(ReadOnlySpan<double> off, ReadOnlySpan<double> on)
    {
        int best = -1;
        double bestScore = -1;
        for (int choice = 0; choice < choices.Length; choice++)
        {
            if (IsSplit(off[choice], on[choice]) && Estimate(choice, false, on[choice]) * Estimate(choice, true, off[choice]) is var score && score > bestScore)
            {
                (best, bestScore) = (choice, score);
            }
        }

        return best;
    }

    private static int Slot(int choice, bool on) => (2 * choice) + (on ? 1 : 0);
}
