namespace MicrogridEngine.Optimisation;

/// <summary>
/// How much work <c>auto</c> gives branch-and-price before it hands the rest to the solver. It counts arithmetic, never seconds,
/// so the choice is the same on every run.
/// </summary>
internal sealed class Patience(Formulation model)
{
    private const double MostExtension = 30;

    /// <summary>About what the solver would spend on the root of a model this size.</summary>
    public long FirstLimit { get; } = (long)(5000 * Math.Pow(model.Variables.Length + 100, 1.5));

    /// <summary>
    /// The solver would start again from the LP's bound. The more of the way from there to the cutoff is already proved,
    /// the longer it pays to go on.
    /// </summary>
    public long NextLimit(long work, double relaxed, double bound, double cutoff)
    {
        double lead = (bound - relaxed) / (cutoff - bound);
        return (long)Math.Min(2.0 * work, FirstLimit * (lead > 0 ? Math.Min(2 * lead, MostExtension) : 0));
    }
}
