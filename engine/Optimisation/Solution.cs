using MicrogridEngine.Interop;

namespace MicrogridEngine.Optimisation;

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

    /// <summary>Normalises a formulation and runs the options' method on it.</summary>
    /// <param name="natural">The formulation in the case's units.</param>
    /// <param name="trueCost">A solution's cost in money, or null to refuse it. Without it, the formulation's own cost counts.</param>
    /// <param name="options">The method and its settings.</param>
    /// <param name="start">What an earlier solve found.</param>
    /// <param name="deadline">When to stop.</param>
    /// <param name="knownBound">A bound in money that is already proved.</param>
    public static Solution Find(Formulation natural, Func<Formulation, double[], double?>? trueCost, SolveOptions options, WarmStart? start, Deadline deadline, double knownBound = double.NegativeInfinity)
    {
        if (Normaliser.Normalise(natural) is not { } model)
        {
            return new(null, null, new(options.Method, double.PositiveInfinity));
        }

        var incumbent = new Incumbent(model, options.Gap, values => trueCost is null ? model.CostOf(values) : trueCost(model, values) / model.MoneyUnit);
        if (model is { Variables: [], Fleet: null } && trueCost is not null)
        {
            incumbent.Offer([]);
            return new(model, incumbent, new(options.Method, incumbent.Cost));
        }

        if (model is { Variables: [], Fleet: null })
        {
            bool withinLimits = Enumerable.Range(0, model.Steps).All(step => new StepNetwork(model, step).MostBrokenLimit([]) is null);
            return new(model, incumbent, new(options.Method, withinLimits && incumbent.Offer([]) ? incumbent.Cost : double.PositiveInfinity));
        }

        Problem problem = new(model, incumbent, options, start, deadline) { KnownBound = knownBound / model.MoneyUnit };
        options.OnProblem?.Invoke(problem);
        return new(model, incumbent, MethodTable.Find(options.Method).Run(problem));
    }
}
