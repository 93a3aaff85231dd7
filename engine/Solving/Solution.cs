using MicrogridEngine.Interop;

namespace MicrogridEngine;

/// <summary>A formulation after a method has run on it. <c>Model</c> and <c>Incumbent</c> are null if bounds alone made it infeasible.</summary>
internal sealed record Solution(Formulation? Model, Incumbent? Incumbent, Proof Proof)
{
    public double[]? Values => Incumbent?.Values;

    public bool IsInfeasible => Values is null && double.IsPositiveInfinity(Proof.Bound);

    /// <summary>Whether the bound falls short of proving either the gap asked for or that there is no solution.</summary>
    public bool IsOpen => Incumbent is not null && Proof.Bound < Incumbent.Cutoff;

    public double BoundInMoney => Proof.Bound * (Model?.MoneyUnit ?? 1);

    private double CostInMoney => Values is null ? double.PositiveInfinity : Incumbent!.Cost * Model!.MoneyUnit;

    /// <summary>The cheaper solution and the higher bound of this solve and a later one of the same window.</summary>
    public Solution FollowedBy(Solution later)
    {
        Solution better = later.CostInMoney <= CostInMoney ? later : this;
        double bound = later.IsInfeasible && Values is not null ? BoundInMoney : Math.Max(BoundInMoney, later.BoundInMoney);
        return better with
        {
            Proof = better.Proof with
            {
                Method = $"{Proof.Method}+{later.Proof.Method}",
                Bound = bound / (better.Model?.MoneyUnit ?? 1),
                Root = Proof.Root,
                Nodes = Proof.Nodes + later.Proof.Nodes,
                NetworkDuals = Proof.NetworkDuals,
            },
        };
    }

    /// <summary>Runs the options' method on a formulation, under a <see cref="PriceCeiling"/> that rises until no cut price is paid.</summary>
    /// <param name="natural">The formulation in the case's units.</param>
    /// <param name="trueCost">A solution's cost in money, or null to refuse it. Without it, the formulation's own cost counts.</param>
    /// <param name="options">The method and its settings.</param>
    /// <param name="start">What an earlier solve found.</param>
    /// <param name="deadline">When to stop.</param>
    /// <param name="knownBound">A bound in money that is already proved.</param>
    public static Solution Find(Formulation natural, Func<Formulation, double[], double?>? trueCost, SolveOptions options, WarmStart? start, Deadline deadline, double? knownBound = null)
    {
        Solution? last = null;
        for (double ceiling = PriceCeiling.Ratio * natural.OrdinaryPricePerKwh; ; ceiling *= PriceCeiling.Ratio)
        {
            Formulation cut = trueCost is null || ceiling == 0 ? natural : PriceCeiling.Apply(natural, ceiling);
            bool isCut = !ReferenceEquals(cut, natural);
            if (Normaliser.Normalise(cut) is not { } model)
            {
                return new(null, null, new(options.Method, double.PositiveInfinity));
            }

            if (isCut && !deadline.HasPassed && RelaxationPays(natural, model, deadline))
            {
                continue;
            }

            var incumbent = new Incumbent(model, options.Gap, values => trueCost is null ? model.CostOf(values)
                : trueCost(model, values) / model.MoneyUnit is not { } cost ? null
                : isCut ? Math.Min(cost, model.CostOf(values)) : cost);
            if (last?.Values is { } found)
            {
                incumbent.Adopt(found);
            }

            Solution solution = Run(new(model, incumbent, options, start, deadline) { KnownBound = (last?.BoundInMoney ?? knownBound ?? double.NegativeInfinity) / model.MoneyUnit }, trueCost is not null);
            if (!isCut || solution.Values is not { } best || deadline.HasPassed)
            {
                return solution;
            }

            double fullCost = trueCost!(model, best)!.Value / model.MoneyUnit;
            if (fullCost - incumbent.Cost <= incumbent.Negligible || fullCost - solution.Proof.Bound <= incumbent.Allowance(fullCost))
            {
                return solution;
            }

            last = solution;
        }
    }

    /// <summary>Whether even the LP relaxation pays a price that was cut, which makes a search under that ceiling a waste.</summary>
    private static bool RelaxationPays(Formulation natural, Formulation cut, Deadline deadline)
    {
        if (cut.Fleet is not null || cut.Variables.Length == 0)
        {
            return false;
        }

        using var lp = new Relaxation(cut, SolverTable.Highs.CreateLp(), Commitments.Free(cut));
        (Variable[] settled, int[] newIndex, _) = cut.Natural!;
        return lp.Solve(deadline) == SolverStatus.Optimal && Enumerable.Range(0, settled.Length)
            .Any(index => settled[index].Cost < natural.Variables[index].Cost && newIndex[index] != Variable.None && lp.Values[newIndex[index]] > 1e-7);
    }

    private static Solution Run(Problem problem, bool isChecked)
    {
        (Formulation model, Incumbent incumbent, SolveOptions options, _, _) = problem;
        if (model is { Variables: [], Fleet: null } && isChecked)
        {
            incumbent.Offer([]);
            return new(model, incumbent, new(options.Method, incumbent.Cost));
        }

        if (model is { Variables: [], Fleet: null })
        {
            bool withinLimits = Enumerable.Range(0, model.Steps).All(step => new StepNetwork(model, step).MostBrokenLimit([]) is null);
            return new(model, incumbent, new(options.Method, withinLimits && incumbent.Offer([]) ? incumbent.Cost : double.PositiveInfinity));
        }

        options.OnProblem?.Invoke(problem);
        return new(model, incumbent, MethodTable.Find(options.Method).Run(problem));
    }
}
