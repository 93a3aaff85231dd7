using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// Solves a site with a few cars as if they had no least power, and only then makes them keep it. Those binaries
/// outnumber all others, and seldom cost anything, but a tree that branches on them only moves a low power from step to
/// step. Without them the search is quick, and its bound is a true one.
/// </summary>
internal static class MinimumsLast
{
    // A tree copes with fewer steps of charging than this.
    private const int FewestSteps = 100;

    // The dives end once so many in a row have gained nothing.
    private const int MostStalls = 25;

    private const double LargeGain = 0.005;

    public static bool Suits(Formulation model) =>
        model.Leniency == Leniency.None
        && model.Variables.Count(variable => variable.Key.Role == Roles.PartPower) >= FewestSteps;

    /// <summary>
    /// Offers what it finds, and returns the bound of the relaxation that <paramref name="search"/> solves.
    /// </summary>
    public static Proof Run(Problem problem, Func<Problem, Proof> search)
    {
        (Formulation model, Incumbent incumbent, SearchSettings settings, WarmStart? start, _) = problem;
        ChargingStep[] steps = ChargingStep.AllIn(model);
        Variable[] loose = [.. model.Variables];
        foreach ((int on, int above, int part, int below) in steps.Select(step => step.Variables))
        {
            (loose[on].IsBinary, loose[part].Upper, loose[below].Upper) = (false, 0, 0);
            if (above != Variable.None)
            {
                loose[above].Switch = Variable.None;
            }
        }

        Status[] statuses = Array.FindAll(model.Statuses, status => status.Variable != Variable.None);
        if (Normaliser.Normalise(model with { Variables = loose, Statuses = statuses }) is not { } relaxed)
        {
            return new(StepsMethod.Name, problem.KnownBound);
        }

        double scale = relaxed.MoneyUnit;
        relaxed = relaxed with { MoneyUnit = scale * model.MoneyUnit };
        using var dive = new MinimumDive(problem, relaxed, steps);
        double divedAt = double.PositiveInfinity;
        var found = new Incumbent(relaxed, settings.Gap, CostOf) { MaySettle = incumbent.MaySettle };
        Proof proof = search(
            new(
                relaxed,
                found,
                settings with
                {
                    Learned = false,
                },
                start is null ? null : start with { Duals = [] },
                problem.Deadline
            )
            {
                KnownBound = problem.KnownBound / scale,
            }
        );
        double bound = Math.Max(problem.KnownBound, proof.Bound * scale);
        if (found.Values is { } values)
        {
            dive.Run(values, bound, MostStalls);
        }

        return new(proof.Method, bound) { Root = proof.Root, Nodes = proof.Nodes };

        // The search may be stopped at any time, so a true schedule follows each large gain at once.
        double? CostOf(double[] solution)
        {
            double cost = relaxed.CostOf(solution);
            if (divedAt - cost > LargeGain * Math.Abs(cost))
            {
                divedAt = cost;
                dive.Run(solution, scale * cost, mostStalls: 1);
            }

            return cost;
        }
    }
}
