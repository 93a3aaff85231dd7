using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// Takes the nodes of a tree one at a time, and prunes or divides each. A subclass finds their bounds.
/// </summary>
internal abstract class Brancher(Decomposition parts, Incumbent incumbent, Lagrangian lagrangian)
{
    // The child with the unit on is tried first unless the weight on off is this many times larger. Running a unit that
    // is barely needed costs little, while stopping one that is needed can cost a lot and shows only many nodes later.
    private const double LeanToOn = 50;

    private readonly double[] riseIfOff = new double[parts.Choices.Length];
    private readonly double[] riseIfOn = new double[parts.Choices.Length];

    public long Nodes { get; private set; }

    /// <summary>A count of the arithmetic done so far, the same on every run.</summary>
    public abstract long Work { get; }

    public long WorkLimit { get; set; } = long.MaxValue;

    /// <summary>A node with a bound this high holds nothing of interest.</summary>
    public virtual double Cutoff => Math.Min(incumbent.Cutoff, parts.HighestCost);

    /// <summary>The duals that gave the last node its bound.</summary>
    public abstract ReadOnlySpan<double> BestDuals { get; }

    /// <summary>After a split, by choice, the weight of the master's solution that needs it off.</summary>
    public double[] Off { get; } = new double[parts.Choices.Length];

    public double[] On { get; } = new double[parts.Choices.Length];

    protected Lagrangian Lagrangian => lagrangian;

    protected PseudoCosts PseudoCosts { get; } = new(parts);

    /// <summary>
    /// Prunes the node, or else branches, adds one child to the frontier and returns the other. A node that time or the
    /// work limit cuts short goes back to the frontier. If a gap is given, column generation goes on until the bound is
    /// that near the master's value.
    /// </summary>
    public Node? Solve(Node node, Frontier frontier, double? gap = null)
    {
        if (node.Bound < Cutoff && !Propagate(node))
        {
            node.Bound = double.PositiveInfinity;
        }

        Split? split = null;
        SolverStatus status = SolverStatus.Optimal;
        if (node.Bound < Cutoff)
        {
            double inherited = node.Bound;
            Nodes++;
            status = Bound(node, gap, out split);
            if (node.Branch is var (branched, isUp))
            {
                PseudoCosts.Record(branched, isUp, Math.Min(node.Bound, Cutoff) - inherited);
            }
        }

        if (status == SolverStatus.Stopped)
        {
            frontier.Add(new(node.Domains, node.Counts, BestDuals.ToArray(), node.Bound));
            return null;
        }

        if (node.Bound < Cutoff && split is not null)
        {
            return Divide(node, split.Value, frontier);
        }

        // If the LP failed, this closes the node below the cutoff, and the search ends with its true, larger gap.
        frontier.Close(parts.InfiniteIfUnreachable(node.Bound));
        return null;
    }

    /// <summary>Raises the node's bound until it can be pruned or is worth branching on.</summary>
    protected abstract SolverStatus Bound(Node node, double? gap, out Split? split);

    /// <summary>Makes both children. It returns the more promising one, and adds the other to the frontier.</summary>
    private Node Divide(Node node, Split split, Frontier frontier)
    {
        FixByReducedCost(node.Domains, frontier);
        double[] duals = BestDuals.ToArray();
        int group = split.Subject - parts.Choices.Length;
        bool isMode = parts.Choices[group < 0 ? split.Subject : parts.Groups[group].Choices[0]].IsMode;
        bool prefersUp = split.Fall * (isMode ? 1 : LeanToOn) >= split.Rise;
        frontier.Add(Child(!prefersUp));
        return Child(prefersUp);

        Node Child(bool isUp)
        {
            Domain[] domains = [.. node.Domains];
            CountRange[] counts = group < 0 ? node.Counts : [.. node.Counts];
            if (group < 0)
            {
                domains[split.Subject] &= isUp ? Domain.On : Domain.Off;
            }
            else
            {
                counts[group] = isUp
                    ? counts[group] with
                    {
                        Fewest = split.Most + 1,
                    }
                    : counts[group] with
                    {
                        Most = split.Most,
                    };
            }

            return new(domains, counts, duals, domains.Contains(Domain.Empty) ? double.PositiveInfinity : node.Bound)
            {
                Branch = (split, isUp),
            };
        }
    }

    private bool Propagate(Node node)
    {
        bool isPossible = parts.Propagator.Propagate(node.Domains);
        for (int group = 0; group < parts.Groups.Length && isPossible; group++)
        {
            isPossible = parts.Groups[group].Admits(node.Counts[group], node.Domains);
        }

        return isPossible;
    }

    /// <summary>Rules out each value of a choice that alone would lift the bound to the cutoff.</summary>
    private void FixByReducedCost(Span<Domain> domains, Frontier frontier)
    {
        lagrangian.BoundChoices(riseIfOff, riseIfOn);
        for (int choice = 0; choice < domains.Length; choice++)
        {
            double worse = lagrangian.Bound + Math.Max(riseIfOff[choice], riseIfOn[choice]);
            if (domains[choice] == Domain.Either && worse >= Cutoff)
            {
                domains[choice] = riseIfOff[choice] > riseIfOn[choice] ? Domain.On : Domain.Off;
                frontier.Close(parts.InfiniteIfUnreachable(worse));
            }
        }
    }
}
