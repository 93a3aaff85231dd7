using MicrogridEngine.Interop;

namespace MicrogridEngine;

/// <summary>Branch-and-price with one block per time step.</summary>
internal static class StepsMethod
{
    public const string Name = "steps";

    // With more binaries than this the root takes long, so a schedule is found first by diving on the LP.
    private const int ManyChoices = 200;

    // The most tableau entries that all the steps' pricers together might come to hold.
    private const double MostTableauEntries = 3e8;

    // Our simplex does not exploit the sparsity of a longer horizon's LP as the solver does.
    private const int MostSteps = 800;

    // A search that began without the LP is taken to be at least this many times nearer the cutoff than the LP's bound.
    private const double LeastLead = 4;

    public static MethodParts Parts { get; } = new(() => new BoxStabiliser(), 5, () => new SparseSimplex());

    /// <summary>Runs to the end, and calls on the solver only if the case is too big or too ill-conditioned to finish.</summary>
    public static Proof Run(Problem problem) => Run(problem, Parts, patience: null);

    /// <summary>Hands over to the solver too when the work done passes what <see cref="Patience"/> allows.</summary>
    public static Proof RunPatiently(Problem problem) => Run(problem, Parts, new Patience(problem.Model));

    public static Proof Run(Problem problem, MethodParts method, Patience? patience)
    {
        if (StepDecomposer.LargestTableaus(problem.Model) > MostTableauEntries || (patience is not null && problem.Model.Steps > MostSteps))
        {
            return MilpMethod.Run(problem, problem.KnownBound);
        }

        return MilpMethod.Finish(problem with { HidesIncumbent = patience?.IsSymmetric is true }, Search(problem, method, patience));
    }

    private static Proof Search(Problem problem, MethodParts method, Patience? patience)
    {
        (Formulation model, Incumbent incumbent, SolveOptions options, WarmStart? start, Deadline deadline) = problem;
        Proof nothingNew = new(Name, problem.KnownBound);
        if (deadline.HasPassed)
        {
            return nothingNew;
        }

        var decomposer = new StepDecomposer(model);
        Decomposition parts = decomposer.Decompose();
        (double[] duals, double relaxed, Dive? dive) = FirstDuals(problem, parts);
        if (deadline.HasPassed && double.IsNaN(relaxed))
        {
            // Setting up the master and the pricers would run well past the deadline, for a bound of no use.
            return nothingNew;
        }

        var windows = new WindowSearch(problem, method, duals);
        if (dive is not null)
        {
            double first = windows.Open(parts, decomposer.MasterDuals(parts, duals), dive), firstSeconds = deadline.ElapsedSeconds;
            if (!windows.Run(relaxed, parts.Choices.Length, patience) || windows.Bound >= incumbent.Cutoff || deadline.HasPassed)
            {
                return new(Name, windows.Bound) { Root = new(double.IsFinite(first) ? first * model.MoneyUnit : null, 0, firstSeconds), Nodes = windows.Nodes, Duals = duals };
            }
        }

        using var solver = new NodeSolver(parts, method, incumbent, options.ThreadCount, deadline);
        var tree = new Tree(parts, solver, incumbent, deadline, decomposer.MasterDuals(parts, duals), windows.Bound);

        solver.WorkLimit = options.RootOnly ? long.MaxValue : patience?.Limit(relaxed, windows.Bound, incumbent.Cutoff) - windows.Work ?? long.MaxValue;
        tree.SolveRoot(options.RootOnly ? options.Gap : null);
        RootSummary root = solver.Summarise(tree.Bound, model.MoneyUnit);
        Array.Clear(duals);
        for (int row = 0; row < decomposer.CouplingRows.Length; row++)
        {
            duals[decomposer.CouplingRows[row]] = solver.BestDuals[row];
        }

        if (!options.RootOnly && start is { Commitments.IsEmpty: false })
        {
            Domain[] previous = start.CommitmentsFor(model);
            Domain[] planned = Array.ConvertAll(parts.Choices, choice => choice.IsMode ? Domain.Either : previous[choice.Variable]);
            tree.SearchWithin(Node.Of(parts, planned, solver.BestDuals.ToArray(), tree.Bound));
        }

        while (!options.RootOnly && !tree.Search() && !deadline.HasPassed)
        {
            relaxed = double.IsNaN(relaxed) ? Math.Min(RelaxedValue(problem), tree.Bound - ((incumbent.Cutoff - tree.Bound) * LeastLead)) : relaxed;
            if ((solver.WorkLimit = Math.Min(2 * solver.Work, patience!.Limit(relaxed, tree.Bound, incumbent.Cutoff) - windows.Work)) <= solver.Work)
            {
                break;
            }
        }

        return new(Name, tree.Bound) { Root = root, Nodes = windows.Nodes + solver.Nodes, Duals = duals };
    }

    private static double RelaxedValue(Problem problem)
    {
        using var lp = new Relaxation(problem.Model, new SparseSimplex(), Commitments.Free(problem.Model));
        return lp.Solve(problem.Deadline) == SolverStatus.Optimal ? problem.Model.CostOf(lp.Values) : double.PositiveInfinity;
    }

    /// <summary>The duals to start from, by row of the formulation, the LP's value if it was solved for them, and for a large horizon a dive from there.</summary>
    private static (double[] Duals, double Relaxed, Dive? Dive) FirstDuals(Problem problem, Decomposition parts)
    {
        Formulation model = problem.Model;
        bool isLarge = parts.Choices.Length > ManyChoices;
        double[]? learned = LearnedStart.OfLinks(problem, parts, needsRelaxation: isLarge);
        if (learned is not null && !isLarge)
        {
            return (learned, double.NaN, null);
        }

        if (problem.Start is { Duals.IsEmpty: false } start && !isLarge)
        {
            return (start.DualsFor(model), double.NaN, null);
        }

        Relaxation? lp = problem.Deadline.HasPassed ? null : new(model, new SparseSimplex(), Commitments.Free(model));
        if (lp?.Solve(problem.Deadline) != SolverStatus.Optimal)
        {
            return (new double[model.Rows.Length], double.NaN, null);
        }

        return (lp.Duals(), model.CostOf(lp.Values), isLarge && !problem.Options.RootOnly ? new Dive(model, parts, lp) : null);
    }
}
