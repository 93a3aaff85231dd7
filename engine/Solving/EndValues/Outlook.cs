using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;
using MicrogridEngine.Sites;

namespace MicrogridEngine.Solving;

/// <summary>The LP of a coarse case.</summary>
internal static class Outlook
{
    /// <summary>
    /// By store, the worth of a kWh carried past the horizon. It is empty if nothing lies there, or the LP has no
    /// solution in time.
    /// </summary>
    public static Dictionary<string, double> MarginalValues(CoarseCase coarse, Deadline deadline)
    {
        if (coarse.Boundary >= coarse.Site.HorizonSteps)
        {
            return [];
        }

        Formulation natural = SiteFormulation.Build(
            coarse.Site,
            new() { SoftEnergyTargets = true, LeavesImpliedBoundsSlack = true }
        );
        if (
            Normaliser.Normalise(
                natural.OrdinaryPricePerKwh > 0
                    ? PriceCeiling.Apply(natural, PriceCeiling.Ratio * natural.OrdinaryPricePerKwh)
                    : natural
            )
            is not { Variables.Length: > 0 } model
        )
        {
            return [];
        }

        using Relaxation lp = new(model, new SparseSimplex(), Commitments.Free(model));
        return lp.Solve(deadline) == SolverStatus.Optimal
            ? Valuation.StoredBefore(coarse.Boundary, model, lp.Duals())
            : [];
    }
}
