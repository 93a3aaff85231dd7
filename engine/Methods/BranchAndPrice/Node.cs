using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// A part of the search space: the values that each choice may take, the counts that each group may have, and what is
/// proved about it.
/// </summary>
internal sealed class Node(Domain[] domains, CountRange[] counts, double[] duals, double bound)
{
    public Domain[] Domains => domains;

    /// <summary>By group. Nodes share these arrays, so they never change.</summary>
    public CountRange[] Counts => counts;

    /// <summary>The duals to start from, which are the parent's best.</summary>
    public double[] Duals => duals;

    public double Bound { get; set; } = bound;

    /// <summary>The split that made this node, and which side of it this is.</summary>
    public (Split Split, bool IsUp)? Branch { get; init; }

    /// <summary>A node with every count free.</summary>
    public static Node Of(Decomposition parts, Domain[] domains, double[] duals, double bound) =>
        new(domains, Array.ConvertAll(parts.Groups, group => group.Unlimited), duals, bound);

    /// <summary>Keeps the blocks within its domains, and the groups' rows within its counts.</summary>
    public void Restrict(Decomposition parts)
    {
        for (int group = 0; group < parts.Groups.Length; group++)
        {
            ref CouplingRow row = ref parts.Rows[parts.Groups[group].Row];
            row = row with { Lower = counts[group].Fewest, Upper = counts[group].Most };
        }

        foreach (IBlock block in parts.Blocks)
        {
            block.Restrict(domains);
        }
    }
}

/// <summary>
/// A branching decision: a way to divide a node in two so that neither child contains its fractional solution.
/// </summary>
/// <param name="Subject">A choice, or the number of choices plus a group.</param>
/// <param name="Most">The highest value on the down side.</param>
/// <param name="Fall">How far the solution must fall to be on the down side.</param>
/// <param name="Rise">How far it must rise to be on the up side.</param>
internal readonly record struct Split(int Subject, int Most, double Fall, double Rise);
