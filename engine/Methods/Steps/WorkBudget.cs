using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// How much work <c>auto</c> gives branch-and-price before it hands the rest to the solver. It counts arithmetic, never
/// seconds, so the choice is the same on every run.
/// </summary>
internal sealed class WorkBudget(Formulation model)
{
    // The MILP solver can need minutes for a horizon that branch-and-price would finish in seconds. So a large lead
    // over the LP may extend the budget up to this many times.
    private const double MostExtension = 300;
    private const int ManyIdenticalUnits = 12;
    private const double SymmetricShare = 0.25;

    // This is about the work that the MILP solver would spend on the root of a model of this size.
    private readonly double firstLimit = 5000 * Math.Pow(model.Variables.Length + 100, 1.5);

    /// <summary>
    /// Whether the model has many identical units. They make the master degenerate, while the MILP solver exploits
    /// their symmetry, so such a model gets a smaller budget.
    /// </summary>
    public bool IsSymmetric { get; } =
        IdenticalUnits.In(model, model.Steps - 1).Sum(set => set.Length) > ManyIdenticalUnits;

    /// <summary>
    /// The work allowed in all. The MILP solver would start again from the LP's bound, so the budget grows with the
    /// lead: what has been proved beyond the LP, as a multiple of what is left to prove.
    /// </summary>
    public long Limit(double relaxed, double bound, double cutoff)
    {
        double lead = (bound - relaxed) / (cutoff - bound);
        double extension = lead > 0.5 ? Math.Min(2 * lead, MostExtension) : 1;
        return (long)(firstLimit * (IsSymmetric ? SymmetricShare : extension));
    }
}
