using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;
using MicrogridEngine.Sites;

namespace MicrogridEngine.Methods;

/// <summary>
/// Branch-and-price with one block per group of devices. It branches on the formulation's own binaries, and rounds the
/// devices' choices.
/// </summary>
internal static class DevicesMethod
{
    public const string Name = "devices";

    // A unit that the root's solution runs at least this much is on in the first commitment tried.
    private const double LeastShareOn = 0.3;

    public static MethodParts Parts { get; } =
        new(() => new SmoothingStabiliser(RootStart.Cold), 1, () => new SparseSimplex());

    /// <param name="problem">A problem whose formulation has a fleet.</param>
    /// <param name="stopsEarly">
    /// Whether another method follows, so that the tree gets only as much work as its root took.
    /// </param>
    /// <param name="sampleSize">How many devices stand for a large fleet in the first rounds.</param>
    public static Proof Run(Problem problem, bool stopsEarly, int sampleSize)
    {
        (Formulation model, Incumbent incumbent, SearchSettings settings, WarmStart? start, Deadline deadline) =
            problem;
        if (deadline.HasPassed)
        {
            return new(Name, problem.KnownBound);
        }

        var decomposer = new DeviceDecomposer(model);
        Decomposition parts = decomposer.Decompose();
        var rounding = new FleetRounding(problem, decomposer, parts, Parts);
        parts = parts with { Rounding = rounding };
        double[]? previous = LearnedStart.OfNetwork(problem, parts)
            ?? (start is null ? null : decomposer.DualsFrom(start));
        double[]? sampled = previous is null ? FleetSample.Seed(problem, decomposer, parts, Parts, sampleSize) : null;
        RootStart rootStart = (previous, sampled) switch
        {
            (not null, _) => RootStart.Warm,
            (_, not null) => RootStart.Seeded,
            _ => RootStart.Cold,
        };
        MethodParts method = Parts with { CreateStabiliser = () => new SmoothingStabiliser(rootStart) };
        using var solver = new NodeSolver(parts, method, incumbent, settings.Threads, deadline);
        FleetBlock.AddFirstColumns(parts, solver.Loop.Master);
        var tree = new Tree(parts, solver, incumbent, deadline, previous ?? sampled ?? decomposer.GuessDuals());

        tree.SolveRoot(settings.RootOnly ? settings.Gap : null);
        RootSummary root = solver.Summarise(decomposer.ProvesBounds ? tree.Bound : double.NaN, model.MoneyUnit);
        double[] duals = solver.BestDuals.ToArray();
        if (!settings.RootOnly)
        {
            solver.WorkLimit = stopsEarly ? 2 * solver.Work : long.MaxValue;
            if (tree.IsSplit)
            {
                tree.SearchWithin(
                    Node.Of(parts, NearestCommitment(model, parts, solver.Solution().ToArray()), duals, tree.Bound)
                );
            }

            if (model.Fleet!.OverstatesHeadroom && incumbent.Values is not null)
            {
                solver.WorkLimit = Math.Min(solver.WorkLimit, 2 * solver.Work);
            }

            tree.Search();
        }

        // A custom device might have a profile at any cost, so no bound shows that it has none.
        double bound = FleetSize.HasUnknownKind(model.Fleet!.Terms.Window)
            ? Math.Min(tree.Bound, parts.HighestCost)
            : tree.Bound;
        return new(Name, decomposer.ProvesBounds ? bound : double.NegativeInfinity)
        {
            Root = root,
            Nodes = solver.Nodes,
            NetworkDuals = decomposer.Keyed(duals),
            PricesPerKwh = rounding.PricesPerKwh,
        };
    }

    /// <summary>
    /// Rounds every status at once, as far as minimum times allow, and gives each mode the side that moves more power.
    /// This stands in for a plunge, which is slow here because every node prices the whole fleet.
    /// </summary>
    private static Domain[] NearestCommitment(Formulation model, Decomposition parts, double[] values)
    {
        double[] leanToOn = Commitments.PowerFavouringOn(model, values);
        double[] on = Array.ConvertAll(parts.Choices, choice => !choice.IsMode ? values[choice.Variable]
            : leanToOn[choice.Variable] >= 0 ? 1
            : 0);
        Domain[] domains = parts.FreeDomains();
        foreach (int choice in Enumerable.Range(0, on.Length).OrderByDescending(choice => on[choice]))
        {
            Domain[] narrowed = [.. domains];
            narrowed[choice] &= on[choice] >= LeastShareOn ? Domain.On : Domain.Off;
            domains = domains[choice] == Domain.Either && parts.Propagator.Propagate(narrowed) ? narrowed : domains;
        }

        return domains;
    }
}
