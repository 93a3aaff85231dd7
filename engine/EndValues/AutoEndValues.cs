using MicrogridEngine.Interop;
using MicrogridEngine.Optimisation;

namespace MicrogridEngine.EndValues;

/// <summary>Gives each store whose end value is "auto" the marginal value of its energy at the horizon's end, in a coarse LP that runs a day further.</summary>
internal static class AutoEndValues
{
    /// <summary>The most of a time limit that the look ahead may take.</summary>
    public const double TimeShare = 0.2;

    // A marginal value ties with some price, which would leave a plan indifferent. Leaning a little towards the usual
    // worth makes it take cheap energy, and displace dear energy, now rather than on a forecast.
    private const double Lean = 0.02;

    public static bool AreWanted(MicrogridCase site) => site.Storage.Any(store => store.AutoEndValue);

    /// <summary>The window with its end values, where the case's own data say what follows it.</summary>
    public static MicrogridCase Resolve(MicrogridCase window, CaseTimeline timeline, Deadline deadline) =>
        AreWanted(window) ? Resolve(window, Ahead(window, timeline.StepsAvailable, steps => timeline.Window(0, steps)), deadline) : window;

    /// <summary>The window with its end values, given a longer one from the same step that holds what is expected.</summary>
    public static MicrogridCase Resolve(MicrogridCase window, MicrogridCase ahead, Deadline deadline)
    {
        CoarseCase coarse = new(ahead, window.HorizonSteps);
        Dictionary<string, double> marginal = coarse.Boundary < coarse.Site.HorizonSteps ? MarginalValues(coarse, deadline) : [];
        return window with { Storage = [.. window.Storage.Select(store => store.AutoEndValue ? store with { EndValuePerKwh = ValueOf(store) } : store)] };

        double ValueOf(Storage store)
        {
            double usual = coarse.UsualWorth(store);
            return marginal.TryGetValue(coarse.NameOf(store), out double value) ? value + (Lean * (usual - value)) : usual;
        }
    }

    /// <summary>Cuts a window that runs a day past the horizon, or as far as there are data.</summary>
    public static MicrogridCase Ahead(MicrogridCase window, int stepsAvailable, Func<int, MicrogridCase> cut)
    {
        for (int further = Math.Min(window.StepsCovering(TimeSpan.MinutesPerDay), stepsAvailable - window.HorizonSteps); ; further /= 2)
        {
            try
            {
                return cut(window.HorizonSteps + further);
            }
            catch (InputException) when (further > 0)
            {
                // A gap or a bad value past the horizon is no fault of this solve, and only shortens the view.
            }
        }
    }

    /// <summary>By store. It is empty if the LP has no solution, or none in time.</summary>
    private static Dictionary<string, double> MarginalValues(CoarseCase coarse, Deadline deadline)
    {
        if (Normaliser.Normalise(FormulationBuilder.Build(coarse.Site, new() { SoftEnergyTargets = true })) is not { Variables.Length: > 0 } model)
        {
            return [];
        }

        using Relaxation lp = new(model, new SparseSimplex(), [.. Enumerable.Repeat(Domain.Either, model.Variables.Length)]);
        return lp.Solve(deadline) == SolverStatus.Optimal ? Valuation.StoredBefore(coarse.Boundary, model, lp.Duals()) : [];
    }
}
