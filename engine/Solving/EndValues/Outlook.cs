using MicrogridEngine.Interop;
using MicrogridEngine.Kinds;
using MicrogridEngine.Model;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;
using MicrogridEngine.Sites;

namespace MicrogridEngine.Solving;

/// <summary>What the LP of a coarse case says of the time past the horizon.</summary>
/// <param name="MarginalValues">By store, the worth of a kWh carried into each period past the horizon.</param>
/// <param name="PeakRisesKw">By demand charge, how far this month's peak will rise.</param>
internal sealed record Outlook(Dictionary<string, double[]> MarginalValues, Dictionary<string, double> PeakRisesKw)
{
    /// <summary>It is empty if nothing lies past the horizon, or the LP has no solution in time.</summary>
    public static Outlook Of(CoarseCase coarse, Deadline deadline)
    {
        if (coarse.Boundary >= coarse.Site.HorizonSteps)
        {
            return new([], []);
        }

        Formulation natural = SiteFormulation.Build(coarse.Site, new() { SoftEnergyTargets = true });
        LoosenImpliedBounds(natural, coarse.Site);
        if (
            Normaliser.Normalise(
                natural.OrdinaryPricePerKwh > 0
                    ? PriceCeiling.Apply(natural, PriceCeiling.Ratio * natural.OrdinaryPricePerKwh)
                    : natural
            )
            is not { Variables.Length: > 0 } model
        )
        {
            return new([], []);
        }

        using Relaxation lp = new(model, new SparseSimplex(), Commitments.Free(model));
        return lp.Solve(deadline) == SolverStatus.Optimal
            ? new(PastHorizon(coarse, model, lp.Duals()), PeakRises(coarse.Site, natural, model, lp.Values))
            : new([], []);
    }

    /// <summary>
    /// A bound on power that only repeats a limit on energy would take a share of that energy's dual.
    /// </summary>
    private static void LoosenImpliedBounds(Formulation natural, MicrogridCase site)
    {
        foreach (ref Variable variable in natural.Variables.AsSpan())
        {
            if (variable.Key.Role is Roles.Charge or Roles.Discharge && natural.Owners[variable.Key.Owner] is var name)
            {
                Storage store = site.Storage.First(candidate => candidate.Name == name);
                variable.Upper = Math.Min(
                    2 * variable.Upper,
                    variable.Key.Role == Roles.Charge ? store.ChargeKw : store.DischargeKw
                );
            }
        }
    }

    private static Dictionary<string, double[]> PastHorizon(CoarseCase coarse, Formulation model, double[] duals) =>
        Enumerable
            .Range(coarse.Boundary, coarse.Site.HorizonSteps - coarse.Boundary)
            .SelectMany(period => Valuation.StoredBefore(period, model, duals))
            .GroupBy(store => store.Key, store => store.Value)
            .ToDictionary(store => store.Key, store => store.ToArray());

    private static Dictionary<string, double> PeakRises(
        MicrogridCase site,
        Formulation natural,
        Formulation model,
        ReadOnlySpan<double> values
    )
    {
        Dictionary<string, double> rises = [];
        BillingClock clock = new(site);
        foreach (DemandCharge charge in (site.Grid as MarketGrid)?.Charges ?? [])
        {
            string role = DemandChargeRows.RiseRole(charge, month: 0);
            int index = Array.FindIndex(model.Variables, variable => variable.Key.Role == role);
            if (
                index >= 0
                && model.Variables[index].Key is var key
                && clock.MonthAt(clock.Begins(key.Step)) == clock.MonthAt(clock.Begins(0))
            )
            {
                rises[charge.Field!] =
                    values[index] * Array.Find(natural.Variables, variable => variable.Key == key).Upper;
            }
        }

        return rises;
    }
}
