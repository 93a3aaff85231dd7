using MicrogridEngine.Interop;

namespace MicrogridEngine;

/// <summary>The paper's branch-and-price by device, from a cold start unless a learned one is asked for. Its methods differ only in how they choose columns.</summary>
internal static class PaperMethod
{
    public const string Traditional = "trad";

    public static IEnumerable<Method> All =>
    [
        Plain(Traditional, _ => null),
        Scored("gnn-l2", GnnArchitecture.Attention, DualDistances.Euclidean),
        Scored("gnn-box", GnnArchitecture.Attention, DualDistances.Box(DualDistances.DefaultWidth)),
        Plain("gnn-cmp", options => new ClassifyingChooser(CpuScorer.CreateClassifier(GnnWeights.Load(GnnArchitecture.Cmp, options.Weights), AcceleratorTable.ProductOf(options.Accelerator))))
            with { Network = GnnArchitecture.Cmp },
        Scored("gnn-mw", GnnArchitecture.Mw, DualDistances.Euclidean),
        Scored("gnn-dfi", GnnArchitecture.Dfi, DualDistances.Euclidean),
        Scored("gnn-pran", GnnArchitecture.Pran, DualDistances.Euclidean),
        Plain("random", _ => new SubsetChooser(iteration => iteration.Candidates.RandomSubset())),
        Plain("all", _ => new SubsetChooser(iteration => iteration.Candidates.All)),
        Plain("oracle", options => new ScoringChooser(null, options.Selection, DualDistances.Euclidean)),
    ];

    public static Proof Run(Problem problem, string name, Func<SolveOptions, IChooser?> createChooser)
    {
        (Formulation model, Incumbent incumbent, SolveOptions options, _, Deadline deadline) = problem;
        if (deadline.HasPassed)
        {
            return new(name, problem.KnownBound);
        }

        using IChooser? chooser = options.Selection.Chooser
            ?? (options.Selection.Selector is { } own ? new SubsetChooser(iteration => iteration.Candidates.SubsetOf(own(iteration), "selector")) : createChooser(options));
        var decomposer = new PaperDecomposer(model, problem.Solver, !options.Selection.PricesByMilp);
        var rounds = new PaperRounds(decomposer, problem, chooser);
        double[]? learned = LearnedStart.OfNetwork(problem, decomposer.Parts);
        IStabiliser stabiliser = learned is null || options.Selection.Stabiliser is not null ? rounds : new CentredRounds(rounds);
        using var solver = new NodeSolver(decomposer.Parts, new(() => stabiliser, 1, () => new SparseSimplex()) { Selector = rounds }, incumbent, options.ThreadCount, deadline);
        rounds.Attach(solver.Loop);
        var tree = new Tree(decomposer.Parts, solver, incumbent, deadline, learned ?? new double[decomposer.Parts.Rows.Length], problem.KnownBound);

        if (!options.RootOnly)
        {
            // A plunge here takes seconds, which a short time limit does not leave.
            using var lp = new Relaxation(model, new SparseSimplex(), Commitments.Free(model));
            if (lp.Solve(deadline) == SolverStatus.Optimal)
            {
                new Dive(model, decomposer.Parts, lp).Run(incumbent, deadline);
            }
        }

        tree.SolveRoot(options.RootOnly ? options.Gap : null);
        RootSummary root = solver.Summarise(tree.Bound, model.MoneyUnit);
        if (!options.RootOnly)
        {
            tree.Search();
        }

        return MilpMethod.Finish(problem, new(name, tree.Bound) { Root = root, Nodes = solver.Nodes });
    }

    private static Method Plain(string name, Func<SolveOptions, IChooser?> createChooser) => new(name, problem => Run(problem, name, createChooser), _ => false) { SelectsColumns = true };

    private static Method Scored(string name, GnnArchitecture network, Func<double[], double[], double> distance) =>
        Plain(name, options => new ScoringChooser(AcceleratorTable.CreateScorer(GnnWeights.Load(network, options.Weights), options.Accelerator, options.ThreadCount), options.Selection, distance)) with { Network = network };
}
