namespace MicrogridEngine.Optimisation;

/// <summary>A part of the search space: the values that each choice may take, and what is proved about it.</summary>
internal sealed class Node(Domain[] domains, double[] duals, double bound)
{
    public Domain[] Domains => domains;

    /// <summary>The duals to start from, which are the parent's best.</summary>
    public double[] Duals => duals;

    public double Bound { get; set; } = bound;

    /// <summary>The choice that made this node, and the weight of the parent's solution that it ruled out.</summary>
    public (int Choice, double Weight)? Branch { get; init; }
}
