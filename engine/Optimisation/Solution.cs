using MicrogridEngine.Interop;

namespace MicrogridEngine.Optimisation;

/// <summary>A formulation after a method has run on it. <c>Model</c> and <c>Incumbent</c> are null if bounds alone made it infeasible.</summary>
internal sealed record Solution(Formulation? Model, Incumbent? Incumbent, Proof Proof)
{
    public double[]? Values => Incumbent?.Values;

    public bool IsInfeasible => Values is null && double.IsPositiveInfinity(Proof.Bound);

    /// <summary>Normalises a formulation and runs the options' method on it.</summary>
    /// <param name="natural">The formulation in the case's units.</param>
    /// <param name="trueCost">A solution's cost in money, or null to refuse it. Without it, the formulation's own cost counts.</param>
    /// <param name="options">The method and its settings.</param>
    /// <param name="start">What an earlier solve found.</param>
    /// <param name="deadline">When to stop.</param>
    public static Solution Find(Formulation natural, Func<Formulation, double[], double?>? trueCost, SolveOptions options, WarmStart? start, Deadline deadline)
    {
        if (Normaliser.Normalise(natural) is not { } model)
        {
            return new(null, null, new(options.Method, double.PositiveInfinity));
        }

        var incumbent = new Incumbent(model, options.Gap, values => trueCost is null ? model.CostOf(values) : trueCost(model, values) / model.MoneyUnit);
        if (model.Variables.Length == 0 && trueCost is not null)
        {
            incumbent.Offer([]);
            return new(model, incumbent, new(options.Method, incumbent.Cost));
        }

        if (model.Variables.Length == 0)
        {
            bool withinLimits = Enumerable.Range(0, model.Steps).All(step => new StepNetwork(model, step).MostBrokenLimit([]) is null);
            return new(model, incumbent, new(options.Method, withinLimits && incumbent.Offer([]) ? incumbent.Cost : double.PositiveInfinity));
        }

        return new(model, incumbent, MethodTable.Find(options.Method)(new(model, incumbent, options, start, deadline)));
    }
}
