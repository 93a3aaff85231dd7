using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// The branch-and-price tree. It takes nodes best bound first, and after each branching plunges: it goes on with a
/// child for as long as that looks promising. Most schedules come from small side searches, which fix every choice that
/// a node's solution already makes whole (Berthold's RENS), or every one on which that solution agrees with the
/// incumbent (Danna, Rothberg and Le Pape's RINS).
/// </summary>
internal sealed class Tree
{
    // The share of all work that side searches may take while they keep finding better schedules.
    private const double SideShare = 0.3;

    // A side search ends with the first plunge that takes it past this many nodes.
    private const int SideNodes = 20;

    private readonly Decomposition parts;
    private readonly Brancher solver;
    private readonly Incumbent incumbent;
    private readonly Deadline deadline;
    private readonly Frontier frontier = new();
    private long sideWork;
    private int neighbourhoods;
    private int searchesWithoutGain;

    // The child to plunge into next, and a side search around its parent's solution, if one is due.
    private Node? next;
    private Node? neighbourhood;

    public Tree(
        Decomposition parts,
        Brancher solver,
        Incumbent incumbent,
        Deadline deadline,
        double[] firstDuals,
        double knownBound = double.NegativeInfinity
    )
    {
        (this.parts, this.solver, this.incumbent, this.deadline) = (parts, solver, incumbent, deadline);
        frontier.Add(Node.Of(parts, parts.FreeDomains(), firstDuals, knownBound));
    }

    /// <summary>The least that any solution can cost: plus infinity if there is none.</summary>
    public double Bound =>
        parts.InfiniteIfUnreachable(Math.Min(frontier.Bound, next?.Bound ?? double.PositiveInfinity));

    /// <summary>Whether only the bound matters, so that there are no plunges and no side searches.</summary>
    public bool OnlyProves { get; init; }

    /// <summary>Whether the last node solved was split.</summary>
    public bool IsSplit => next is not null;

    private bool MayGoOn => solver.Work < solver.WorkLimit && !deadline.HasPassed;

    /// <summary>Solves the root, to the gap if one is given.</summary>
    public void SolveRoot(double? gap) => Advance(frontier.Take(), gap);

    /// <summary>
    /// Returns true once no node is left, or false when time is up or the solver's work limit is reached. It can be
    /// called again.
    /// </summary>
    public bool Search()
    {
        while (true)
        {
            incumbent.SettleAfter(solver.Work);
            if (neighbourhood is not null)
            {
                SearchWithin(neighbourhood);
            }

            if (next is not null && !IsWorthPlunging(next))
            {
                frontier.Add(next);
                next = null;
            }

            neighbourhood = null;
            bool isFinished = next is null && frontier.OpenBound >= solver.Cutoff;
            if (isFinished || !MayGoOn)
            {
                return isFinished;
            }

            Advance(next ?? frontier.Take(), null);
        }
    }

    /// <summary>Looks for a schedule within a node. It proves nothing about the whole.</summary>
    public void SearchWithin(Node within)
    {
        (long workBefore, long lastNode, double costBefore) = (solver.Work, solver.Nodes + SideNodes, incumbent.Cost);
        var side = new Frontier();
        side.Add(within);
        Node? node = null;
        while (
            MayGoOn
            && Bound < solver.Cutoff
            && (node is not null || (side.OpenBound < solver.Cutoff && solver.Nodes < lastNode))
        )
        {
            node = solver.Solve(node ?? side.Take(), side);
        }

        sideWork += solver.Work - workBefore;
        searchesWithoutGain = incumbent.Cost < costBefore ? 0 : searchesWithoutGain + 1;
    }

    /// <summary>
    /// Solves one node of the main search. If it branches and side searches are within their share of the work, one is
    /// prepared.
    /// </summary>
    private void Advance(Node node, double? gap)
    {
        next = solver.Solve(node, frontier, gap);
        bool isDue = neighbourhoods == 0 || sideWork < SideShare * solver.Work / (1 + searchesWithoutGain);
        neighbourhood =
            next is not null && isDue && !OnlyProves ? new(Neighbourhood(node), node.Counts, next.Duals, Bound) : null;
    }

    /// <summary>
    /// The domains around the solution of the node that was just split. Every other time they also admit the
    /// incumbent's choices.
    /// </summary>
    private Domain[] Neighbourhood(Node node)
    {
        Domain[] domains = [.. node.Domains];
        double[]? guide = neighbourhoods++ % 2 == 1 ? incumbent.Values : null;
        for (int choice = 0; choice < domains.Length; choice++)
        {
            Domain used =
                (solver.Off[choice] > 1e-6 ? Domain.Off : Domain.Empty)
                | (solver.On[choice] > 1e-6 ? Domain.On : Domain.Empty);
            if (guide is not null)
            {
                used |= guide[parts.Choices[choice].Variable] > 0.5 ? Domain.On : Domain.Off;
            }

            if (domains[choice] == Domain.Either && used != Domain.Empty && !parts.Choices[choice].IsMode)
            {
                domains[choice] = used;
            }
        }

        return domains;
    }

    /// <summary>
    /// A plunge goes on while its bound is in the lower half of the range from the best open bound to the cutoff.
    /// </summary>
    private bool IsWorthPlunging(Node node) =>
        node.Bound < solver.Cutoff
        && (
            OnlyProves
                ? node.Bound <= frontier.OpenBound
                : incumbent.Values is null || node.Bound <= (frontier.OpenBound + solver.Cutoff) / 2
        );
}
