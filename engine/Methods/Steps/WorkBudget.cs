namespace MicrogridEngine;

/// <summary>
/// How much work <c>auto</c> gives branch-and-price before it hands the rest to the solver. It counts arithmetic, never seconds,
/// so the choice is the same on every run.
/// </summary>
internal sealed class WorkBudget(Formulation model)
{
    // The solver can need minutes for a horizon that is seconds from its proof here, so a long lead earns a long wait.
    private const double MostExtension = 300;
    private const int ManyTwins = 12;
    private const double SymmetricShare = 0.25;

    // About what the solver would spend on the root of a model this size.
    private readonly double firstLimit = 5000 * Math.Pow(model.Variables.Length + 100, 1.5);

    /// <summary>Many identical units make a master degenerate, while the solver finds their symmetry and has a tight LP.</summary>
    public bool IsSymmetric { get; } = IdenticalUnits.In(model, model.Steps - 1).Sum(set => set.Length) > ManyTwins;

    /// <summary>
    /// The solver would start again from the LP's bound. The more of the way from there to the cutoff is already proved,
    /// the longer it pays to go on.
    /// </summary>
    public long Limit(double relaxed, double bound, double cutoff)
    {
        double lead = (bound - relaxed) / (cutoff - bound);
        return (long)(firstLimit * (IsSymmetric ? SymmetricShare : lead > 0.5 ? Math.Min(2 * lead, MostExtension) : 1));
    }
}
