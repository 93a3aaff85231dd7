using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// Runs column generation on a node until it can be closed or is worth splitting, and offers any schedule met on the
/// way.
/// </summary>
internal sealed class NodeSolver : IDisposable
{
    // A node that cannot be pruned is branched on once the gap between its master and its bound is below this share of
    // the gap between its bound and the cutoff.
    private const double UnprovedShare = 0.3;

    // Until there is an incumbent, a node is branched on once its master and its bound are within this relative gap.
    private const double FirstGap = 5e-4;

    // The child with the unit on is tried first unless the weight on off is this many times larger. Running a unit that
    // is barely needed costs little, while stopping one that is needed can cost a lot and shows only many nodes later.
    private const double LeanToOn = 50;

    // A fleet's mixture is rounded once its master and bound are within the first share of the gap asked for. Nodes are
    // then pruned at the second share of that gap below the mixture's value.
    private const double RoundingShare = 0.3;
    private const double SettledShare = 0.1;

    private readonly Decomposition parts;
    private readonly Incumbent incumbent;
    private readonly Deadline deadline;
    private readonly Master master;
    private readonly Lagrangian lagrangian;
    private readonly ColumnGeneration loop;
    private readonly PseudoCosts pseudoCosts;
    private readonly double[] off;
    private readonly double[] on;
    private readonly double[] riseIfOff;
    private readonly double[] riseIfOn;
    private readonly double[] values;
    private readonly List<(double Value, double Bound)> rootRounds = new(64);

    // A cutoff just below the best mixture that was rounded. More search cannot close the gap that rounding itself
    // leaves.
    private double roundedCutoff = double.PositiveInfinity;

    // Whether this node has no choice to split, and more rounds would be of no use.
    private bool isAbandoned;

    public NodeSolver(Decomposition parts, MethodParts method, Incumbent incumbent, int threads, Deadline deadline)
    {
        (this.parts, this.incumbent, this.deadline) = (parts, incumbent, deadline);
        master = new Master(parts, method.CreateMasterLp());
        lagrangian = new Lagrangian(parts, threads, deadline);
        loop = new ColumnGeneration(parts, master, lagrangian, method, deadline);
        pseudoCosts = new PseudoCosts(parts);
        int choices = parts.Choices.Length;
        (off, on, riseIfOff, riseIfOn, values) = (
            new double[choices],
            new double[choices],
            new double[choices],
            new double[choices],
            new double[parts.VariableCount]
        );
    }

    public long Nodes { get; private set; }

    public ColumnGeneration Loop => loop;

    /// <summary>A count of the arithmetic done so far, the same on every run.</summary>
    public long Work => master.Work + lagrangian.Work;

    public long WorkLimit { get; set; } = long.MaxValue;

    /// <summary>A node with a bound this high holds nothing of interest.</summary>
    public double Cutoff => Math.Min(Math.Min(incumbent.Cutoff, roundedCutoff), parts.HighestCost);

    public ReadOnlySpan<double> BestDuals => loop.BestDuals;

    /// <summary>After a split, by choice, the weight of the master's solution that needs it off.</summary>
    public ReadOnlySpan<double> WeightOff => off;

    public ReadOnlySpan<double> WeightOn => on;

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
        SolverStatus status = node.Bound < Cutoff ? Bound(node, gap, out split) : SolverStatus.Optimal;
        if (status == SolverStatus.Stopped)
        {
            frontier.Add(new(node.Domains, node.Counts, loop.BestDuals.ToArray(), node.Bound));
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

    /// <summary>The master's last solution, in the formulation's variables.</summary>
    public ReadOnlySpan<double> Solution()
    {
        master.Expand(values);
        return values;
    }

    /// <summary>The work so far, which is the root's if no other node has been solved.</summary>
    public RootSummary Summarise(double bound, double moneyUnit) =>
        new(double.IsFinite(bound) ? bound * moneyUnit : null, master.Solves, deadline.ElapsedSeconds)
        {
            PricingRounds = lagrangian.Evaluations,
            MasterValues = [.. rootRounds.ConvertAll(round => round.Value * moneyUnit)],
            Bounds = double.IsNaN(bound) ? [] : [.. rootRounds.ConvertAll(round => round.Bound * moneyUnit)],
        };

    public void Dispose() => master.Dispose();

    /// <summary>
    /// Raises the node's bound by column generation, until it can be pruned or is worth branching on.
    /// </summary>
    private SolverStatus Bound(Node node, double? gap, out Split? split)
    {
        double inherited = node.Bound;
        SolverStatus status = SolverStatus.Optimal;
        (split, isAbandoned) = (null, false);

        // The first pricing may be rough: a tenth of what separates the node from the cutoff, or a guess if that is
        // unknown.
        bool isGapKnown = incumbent.Values is not null && !double.IsInfinity(node.Bound);
        loop.Begin(
            node,
            isGapKnown ? 0.1 * (Cutoff - node.Bound) : Lagrangian.RoughTolerance * parts.Blocks.Length,
            isRoot: ++Nodes == 1
        );
        while (
            (node.Bound = Math.Max(node.Bound, loop.Bound)) < Cutoff
            && split is null
            && !loop.HasConverged
            && !isAbandoned
            && status == SolverStatus.Optimal
        )
        {
            status = deadline.HasPassed || Work >= WorkLimit ? SolverStatus.Stopped : loop.RunRound();
            split =
                status == SolverStatus.Optimal && !master.BoxBinds
                    ? Examine(Math.Max(node.Bound, loop.Bound), gap)
                    : null;
            if (Nodes == 1 && status == SolverStatus.Optimal)
            {
                rootRounds.Add((master.Value, loop.Bound));
            }
        }

        if (node.Branch is var (branched, isUp))
        {
            pseudoCosts.Record(branched, isUp, Math.Min(node.Bound, Cutoff) - inherited);
        }

        return status;
    }

    /// <summary>
    /// Offers the master's solution if it is a schedule. Returns how to branch if more rounds are not worth it.
    /// </summary>
    private Split? Examine(double bound, double? gap)
    {
        master.Tally(off, on);
        Split? split = pseudoCosts.Choose(off, on);
        if (split is null && parts.Rounding is not null && gap is null)
        {
            RoundMixture(bound);
        }
        else if (
            split is null
            && parts.Rounding is null
            && master.Value < incumbent.Cost - (0.25 * incumbent.Negligible)
        )
        {
            master.Expand(values);
            for (int index = 0; index < on.Length; index++)
            {
                values[parts.Choices[index].Variable] = on[index] > off[index] ? 1 : 0;
            }

            incumbent.Offer(values);
        }

        // While the master is below the cutoff no number of rounds can close the node, so a rough bound will do.
        double unproved = master.Value - bound;
        bool isEnough =
            gap is { } asked ? unproved <= asked * Math.Abs(master.Value)
            : incumbent.Values is null ? unproved <= FirstGap * Math.Abs(master.Value)
            : unproved <= UnprovedShare * (Cutoff - bound);
        isAbandoned |= isEnough && gap is not null && split is null && parts.Rounding is not null;
        return isEnough || loop.HasConverged ? split : null;
    }

    /// <summary>
    /// Turns a fleet's mixture into a schedule, if it is nearly converged and better than any rounded before.
    /// </summary>
    private void RoundMixture(double bound)
    {
        double allowance = incumbent.Allowance(master.Value);
        if (
            master.Value < Math.Min(incumbent.Cost, roundedCutoff) - (SettledShare * allowance)
            && (master.Value - bound <= RoundingShare * allowance || loop.HasConverged)
        )
        {
            Domain[] whole = [.. on.Select((weight, choice) => weight > off[choice] ? Domain.On : Domain.Off)];
            isAbandoned = !parts.Rounding!.Offer(master, Node.Of(parts, whole, loop.BestDuals.ToArray(), bound));
            roundedCutoff = isAbandoned ? roundedCutoff : master.Value - (SettledShare * allowance);
        }
    }

    /// <summary>Makes both children. It returns the more promising one, and adds the other to the frontier.</summary>
    private Node Divide(Node node, Split split, Frontier frontier)
    {
        FixByReducedCost(node.Domains, frontier);
        double[] duals = loop.BestDuals.ToArray();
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
