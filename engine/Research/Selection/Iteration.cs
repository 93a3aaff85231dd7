using MicrogridEngine.Research;

namespace MicrogridEngine;

/// <summary>
/// One master solve of the paper's column generation, valid during the call that is given it. Duals are by row of the
/// master, as multiples of the case's typical price. Rows only ever join at the end, and every array here has an entry
/// for each present row. Each is a copy, which is yours to keep, change or return.
/// </summary>
public sealed class Iteration
{
    private readonly MasterView view;
    private readonly AggregatedColumns candidates;
    private bool isOver;

    internal Iteration(MasterView view, AggregatedColumns candidates) =>
        (this.view, this.candidates) = (view, candidates);

    /// <summary>Counts from 1 in each node of the tree.</summary>
    public int Number => View.PastDuals.Count;

    /// <summary>Whether the node is the tree's root.</summary>
    public bool IsRoot => View.IsRoot;

    /// <summary>The master's objective in money, with the cost of any artificial columns in use.</summary>
    public double Value => View.Value;

    /// <summary>The best lower bound proved for the node, in money.</summary>
    public double Bound => View.Bound;

    /// <summary>Such as <c>balance_kw 0</c> or <c>voltage 18 11</c>. The last word is the step.</summary>
    public string[] RowNames => View.RowNames();

    /// <summary>The master's duals.</summary>
    public double[] Duals => View.Padded(View.PastDuals[^1]);

    /// <summary>The master's duals in each iteration of the node, this one last.</summary>
    public IReadOnlyList<double[]> PastDuals => View.PastDuals.ConvertAll(View.Padded);

    /// <summary>The pricing that proved <see cref="Bound"/>.</summary>
    public Pricing Best => View.Padded(View.Best);

    /// <summary>The latest pricing, which for a stabiliser is the previous iteration's.</summary>
    public Pricing Latest => View.Padded(View.Latest);

    internal MasterView View =>
        isOver
            ? throw new InvalidOperationException(
                "The iteration is over. Copy what you need during the call that is given it."
            )
            : view;

    internal AggregatedColumns Candidates =>
        View is not null && candidates.IsComplete
            ? candidates
            : throw new InvalidOperationException(
                "The candidates are not made yet. Only a selector, a centre or a watcher can use them."
            );

    /// <summary>The master and the candidates as a bipartite graph.</summary>
    public MasterGraph Graph() => new(Candidates.Graph());

    /// <summary>Solves a copy of the master with these aggregated columns added. Its rows stay the same.</summary>
    public Trial Try(int[] aggregated) => Candidates.Try(Candidates.SubsetOf(aggregated, nameof(Try)));

    internal double Uniform() => candidates.Random.Uniform();

    internal void End() => isOver = true;
}

/// <summary>Every device priced at some duals.</summary>
public sealed record Pricing
{
    internal Pricing(double[] duals, double bound, double[] subgradient) =>
        (Duals, Bound, Subgradient) = (duals, bound, subgradient);

    /// <summary>The duals.</summary>
    public double[] Duals { get; internal init; }

    /// <summary>The lower bound that they prove, in money.</summary>
    public double Bound { get; internal init; }

    /// <summary>The money by which that bound rises per unit of each dual.</summary>
    public double[] Subgradient { get; internal init; }
}

/// <summary>The solution of a master with some columns added.</summary>
public sealed record Trial
{
    internal Trial(double value, double[] duals) => (Value, Duals) = (value, duals);

    /// <summary>Its objective, in money.</summary>
    public double Value { get; internal init; }

    /// <summary>Its duals.</summary>
    public double[] Duals { get; internal init; }
}
