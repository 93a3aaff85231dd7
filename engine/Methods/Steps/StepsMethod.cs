using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// Branch-and-price with one block per time step. A step's balances, network limits and commitments are its pricing
/// problem, and the master holds only the rows that link steps, such as stored energy, ramps and minimum run times.
/// </summary>
internal static class StepsMethod
{
    public const string Name = "steps";

    // With more binaries than this the root takes long, so a schedule is found first by diving on the LP.
    private const int ManyChoices = 200;

    // A search that began without the LP has no measured lead over it. Its bound is then taken to be at least this many
    // times as far above the LP's value as it is below the cutoff.
    private const double LeastLead = 4;

    public static MethodParts Parts { get; } = new(() => new BoxStabiliser(), 5, () => new SparseSimplex());

    /// <summary>Searches until the gap is proved, time is up, or the budget, if there is one, is spent.</summary>
    public static Proof Run(Problem problem, MethodParts method, WorkBudget? budget)
    {
        (Formulation model, Incumbent incumbent, SearchSettings settings, WarmStart? start, Deadline deadline) =
            problem;
        if (deadline.HasPassed)
        {
            return new(Name, problem.KnownBound);
        }

        // 1. Split the model by step, and choose the duals to start from.
        var decomposer = new StepDecomposer(model);
        Decomposition parts = decomposer.Decompose();
        (double[] duals, double relaxed, Dive? dive) = FirstDuals(problem, parts);
        if (deadline.HasPassed && double.IsNaN(relaxed))
        {
            // Setting up the master and the pricers would run well past the deadline, for a bound of no use.
            return new(Name, problem.KnownBound);
        }

        // 2. On a large horizon, dive for a schedule and narrow the gap window by window. This improves the duals too.
        var windows = new WindowSearch(problem, method, duals);
        if (dive is not null)
        {
            double firstBound = windows.Open(parts, decomposer.MasterDuals(parts, duals), dive);
            RootSummary first = new(
                double.IsFinite(firstBound) ? firstBound * model.MoneyUnit : null,
                0,
                deadline.ElapsedSeconds
            );
            bool hasBudgetLeft = windows.Run(relaxed, parts.Choices.Length, budget);
            if (!hasBudgetLeft || windows.Bound >= incumbent.Cutoff || deadline.HasPassed)
            {
                return new(Name, windows.Bound)
                {
                    Root = first,
                    Nodes = windows.Nodes,
                    Duals = duals,
                };
            }
        }

        // 3. Solve the root by column generation.
        using var solver = new NodeSolver(parts, method, incumbent, settings.Threads, deadline);
        var tree = new Tree(parts, solver, incumbent, deadline, decomposer.MasterDuals(parts, duals), windows.Bound);
        solver.WorkLimit = settings.RootOnly ? long.MaxValue : WorkAllowed(windows.Bound);
        tree.SolveRoot(settings.RootOnly ? settings.Gap : null);
        RootSummary root = solver.Summarise(tree.Bound, model.MoneyUnit);
        double[] rootDuals = decomposer.RowDuals(solver.BestDuals);

        // 4. Look for a schedule with the commitments of the previous plan, which are often still the best.
        if (!settings.RootOnly && start is { Commitments.IsEmpty: false })
        {
            Domain[] previous = start.CommitmentsFor(model);
            Domain[] planned = Array.ConvertAll(parts.Choices, choice =>
                choice.IsMode ? Domain.Either : previous[choice.Variable]
            );
            tree.SearchWithin(Node.Of(parts, planned, solver.BestDuals.ToArray(), tree.Bound));
        }

        // 5. Branch. Each time the work limit is reached it is doubled, for as long as the bound's progress earns that.
        while (!settings.RootOnly && !tree.Search() && !deadline.HasPassed)
        {
            if (double.IsNaN(relaxed))
            {
                relaxed = Math.Min(RelaxedValue(problem), tree.Bound - ((incumbent.Cutoff - tree.Bound) * LeastLead));
            }

            solver.WorkLimit = Math.Min(2 * solver.Work, WorkAllowed(tree.Bound));
            if (solver.WorkLimit <= solver.Work)
            {
                break;
            }
        }

        return new(Name, tree.Bound)
        {
            Root = root,
            Nodes = windows.Nodes + solver.Nodes,
            Duals = rootDuals,
        };

        long WorkAllowed(double bound) =>
            (budget?.Limit(relaxed, bound, incumbent.Cutoff) - windows.Work) ?? long.MaxValue;
    }

    /// <summary>The value of the LP relaxation, or infinity if it was not solved.</summary>
    private static double RelaxedValue(Problem problem)
    {
        using var lp = new Relaxation(problem.Model, new SparseSimplex(), Commitments.Free(problem.Model));
        return lp.Solve(problem.Deadline) == SolverStatus.Optimal
            ? problem.Model.CostOf(lp.Values)
            : double.PositiveInfinity;
    }

    /// <summary>
    /// Chooses the duals to start from, by row of the formulation: the network's, the previous plan's or the LP's. Only
    /// with the LP's does it also return the LP's value, which is otherwise NaN, and a dive if the horizon is large.
    /// </summary>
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

        return (
            lp.Duals(),
            model.CostOf(lp.Values),
            isLarge && !problem.Settings.RootOnly ? new Dive(model, parts, lp) : null
        );
    }
}
