using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;
using MicrogridEngine.Sites;

namespace MicrogridEngine.Solving;

/// <summary>
/// Finds the solution of least <see cref="Unrest"/> among the cheapest ones that keep some commitments. The other
/// binaries are relaxed, and then made whole one at a time.
/// </summary>
internal sealed class CalmSearch : IDisposable
{
    private const double Whole = Wholeness.Tolerance;

    // A dive's levels times the model's variables may be at most this, which bounds its work on a large model.
    private const int MostWork = 1_000_000;

    private readonly Formulation model;
    private readonly LexicographicLp solver;
    private readonly Relaxation lp;
    private readonly bool[] isMode;
    private readonly double[] unrest;
    private readonly Deadline deadline;

    /// <summary>No later call may free a binary that <paramref name="widest"/> fixes.</summary>
    public CalmSearch(Formulation model, Domain[] widest, Deadline deadline)
    {
        (this.model, this.deadline, isMode, unrest) = (model, deadline, Commitments.Modes(model), SiteUnrest.Of(model));
        solver = new(model.Steps > MethodTable.MostSteps ? SolverTable.Highs.CreateLp() : new SparseSimplex());
        lp = new(model, solver, widest);
    }

    /// <summary>
    /// A calm solution within the domains that costs at most so much, or null if none was found.
    /// <paramref name="kept"/> are the choices of a solution that costs no more.
    /// </summary>
    public double[]? Within(Domain[] domains, Domain[] kept, double mostCost)
    {
        // The rows that the cost alone brings in are found first, at half the work.
        domains = [.. domains];
        solver.SecondCosts = null;
        bool isSolved = Solve();
        solver.SecondCosts = unrest;
        isSolved = isSolved && Solve();
        for (int left = MostWork / domains.Length; isSolved && left >= 0; left--)
        {
            double[] values = lp.Values.ToArray();
            if (Wholeness.FirstUndecided(model, isMode, values) is not { } binary)
            {
                Commitments.Snap(model, values);
                return values;
            }

            // Even the calmest solution runs a store both ways only where its losses pay. The modes are then no ties,
            // and a dive would seldom match the search that chose them.
            if (isMode[binary] && kept[binary] != Domain.Either)
            {
                for (int index = 0; index < domains.Length; index++)
                {
                    domains[index] = isMode[index] && kept[index] != Domain.Either ? kept[index] : domains[index];
                }

                isSolved = Solve();
                continue;
            }

            // A job that already has a whole start keeps it, so a later job cannot push it back.
            for (int index = 0; index < binary; index++)
            {
                bool hasStart = model.Variables[index].Key.Role == Roles.Start && values[index] >= 1 - Whole;
                domains[index] = hasStart && model.Variables[index].IsBinary ? Domain.On : domains[index];
            }

            // The calmer side is taken. If the first loses nothing, the second need not be tried.
            double relaxed = UnrestNow(),
                on = UnrestWith(binary, Domain.On);
            if (on > relaxed + (Whole * (1 + Math.Abs(relaxed))) && UnrestWith(binary, Domain.Off) >= on)
            {
                isSolved = double.IsFinite(on) && double.IsFinite(UnrestWith(binary, Domain.On));
            }
        }

        return null;

        double UnrestWith(int binary, Domain side)
        {
            domains[binary] = side;
            return Solve() ? UnrestNow() : double.PositiveInfinity;
        }

        bool Solve()
        {
            lp.Restrict(domains);
            return !deadline.HasPassed
                && lp.Solve(deadline) == SolverStatus.Optimal
                && model.CostOf(lp.Values) <= mostCost;
        }
    }

    public void Dispose() => lp.Dispose();

    private double UnrestNow()
    {
        double sum = 0;
        ReadOnlySpan<double> values = lp.Values;
        for (int index = 0; index < unrest.Length; index++)
        {
            sum += unrest[index] * values[index];
        }

        return sum;
    }
}
