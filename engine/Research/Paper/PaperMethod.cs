using MicrogridEngine.Interop;
using MicrogridEngine.Learning;
using MicrogridEngine.Methods;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Research;

/// <summary>
/// The paper's branch-and-price by device, from a cold start unless a learned one is asked for. Its methods differ only
/// in how they choose columns.
/// </summary>
/// <param name="Name">The name that users give.</param>
/// <param name="CreateChooser">Makes what chooses the columns, or gives null to add each device's best.</param>
/// <param name="Network">The network that the chooser runs, if it has one.</param>
internal sealed record PaperMethod(
    string Name,
    Func<PaperSettings, IChooser?> CreateChooser,
    GnnArchitecture? Network = null
)
{
    public const string Traditional = "trad";

    public static IEnumerable<PaperMethod> All =>
        [
            new(Traditional, _ => null),
            Scored("gnn-l2", GnnArchitecture.Attention, DualDistances.Euclidean),
            Scored("gnn-box", GnnArchitecture.Attention, DualDistances.Box(DualDistances.DefaultWidth)),
            new("gnn-cmp", Classifying, GnnArchitecture.Cmp),
            Scored("gnn-mw", GnnArchitecture.Mw, DualDistances.Euclidean),
            Scored("gnn-dfi", GnnArchitecture.Dfi, DualDistances.Euclidean),
            Scored("gnn-pran", GnnArchitecture.Pran, DualDistances.Euclidean),
            new("random", _ => new SubsetChooser(iteration => iteration.Candidates.RandomSubset())),
            new("all", _ => new SubsetChooser(iteration => iteration.Candidates.All)),
            new("oracle", paper => new ScoringChooser(null, paper.Selection, DualDistances.Euclidean)),
        ];

    public Proof Run(Problem problem, PaperSettings paper)
    {
        (Formulation model, Incumbent incumbent, SearchSettings settings, _, Deadline deadline) = problem;
        if (deadline.HasPassed)
        {
            return new(Name, problem.KnownBound);
        }

        using IChooser? chooser = paper.Selection.Chooser
            ?? (
                paper.Selection.Selector is { } own
                    ? new SubsetChooser(iteration => iteration.Candidates.SubsetOf(own(iteration), "selector"))
                    : CreateChooser(paper)
            );
        var decomposer = new PaperDecomposer(model, problem.Settings.Solver, !paper.Selection.PricesByMilp);
        var rounds = new PaperRounds(decomposer, problem, paper.Selection, chooser);
        double[]? learned = LearnedStart.OfNetwork(problem, decomposer.Parts);
        IStabiliser stabiliser =
            learned is null || paper.Selection.Stabiliser is not null ? rounds : new CentredRounds(rounds);
        using var solver = new NodeSolver(
            decomposer.Parts,
            new(() => stabiliser, 1, () => new SparseSimplex()) { Selector = rounds },
            incumbent,
            settings.Threads,
            deadline
        );
        rounds.Attach(solver.Loop);
        var tree = new Tree(
            decomposer.Parts,
            solver,
            incumbent,
            deadline,
            learned ?? new double[decomposer.Parts.Rows.Length],
            problem.KnownBound
        );

        if (!settings.RootOnly)
        {
            // The tree needs seconds to reach its first schedule, so a dive on the LP finds one for short time limits.
            using var lp = new Relaxation(model, new SparseSimplex(), Commitments.Free(model));
            if (lp.Solve(deadline) == SolverStatus.Optimal)
            {
                new Dive(model, decomposer.Parts, lp).Run(incumbent, deadline);
            }
        }

        tree.SolveRoot(settings.RootOnly ? settings.Gap : null);
        RootSummary root = solver.Summarise(tree.Bound, model.MoneyUnit);
        if (!settings.RootOnly)
        {
            tree.Search();
        }

        return new(Name, tree.Bound) { Root = root, Nodes = solver.Nodes };
    }

    private static ClassifyingChooser Classifying(PaperSettings paper) =>
        new(CpuScorer.CreateClassifier(paper.Weights(), AcceleratorTable.ProductOf(paper.Accelerator)));

    private static PaperMethod Scored(
        string name,
        GnnArchitecture network,
        Func<double[], double[], double> distance
    ) =>
        new(
            name,
            paper => new ScoringChooser(
                AcceleratorTable.CreateScorer(paper.Weights(), paper.Accelerator, paper.Threads),
                paper.Selection,
                distance
            ),
            network
        );
}
