using MicrogridEngine.Common;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>
/// Searches a horizon of many steps with <see cref="AscentSolver"/>. After the root and a dive it works a window at a
/// time, because the choices that are open at different hours hardly depend on each other, and one tree would try all
/// their combinations. Each pass solves every window twice: with the rows that cross the cuts priced out at the root's
/// duals, which gives a bound; and with the other steps held at the incumbent, which gives a cheaper schedule. The
/// windows grow with each pass, until one tree takes the whole horizon.
/// </summary>
internal sealed class WindowSearch(Problem problem, StepDecomposer decomposer, Decomposition parts)
{
    private const int FewestSteps = 24;
    private const double Growth = 1.5;

    // With more statuses than this in a step, its mixtures need too many columns for the ascent to pay.
    private const int MostStatuses = 16;

    // A pass may take the work of this many iterations on the whole horizon, for its bound and again for its schedule.
    private const int IterationsPerPass = 5000;

    // Bounds are found to within the first share of the gap that is asked for, or the second of the gap that is open.
    private const double AskedShare = 0.25,
        OpenShare = 0.08;

    private readonly Formulation model = problem.Model;
    private readonly Incumbent incumbent = problem.Incumbent;
    private readonly Workers workers = new(problem.Settings.Threads);
    private readonly AscentSolver whole = new(
        problem.Model,
        parts,
        problem.Incumbent,
        problem.Settings.Threads,
        problem.Deadline
    );

    // By step, how often a cut has been made near it.
    private readonly double[] timesCut = new double[problem.Model.Steps];
    private double bound = problem.KnownBound;
    private long windowWork;
    private long windowNodes;

    /// <summary>About how many steps the first pass's windows have.</summary>
    public int FirstLength { get; init; } = 24;

    public long Work => whole.Work + windowWork;

    private bool IsOpen => bound < whole.Cutoff && !problem.Deadline.HasPassed;

    private double Precision =>
        Math.Max(AskedShare * incumbent.Allowance(incumbent.Cost), OpenShare * (incumbent.Cost - bound));

    public static bool Suits(Formulation model, Decomposition parts) =>
        model.Leniency == Leniency.None
        && model.Steps >= FewestSteps
        && parts.Choices.Count(choice => !choice.IsMode) <= MostStatuses * model.Steps;

    /// <summary>
    /// Searches until the gap is as narrow as the ascent can make it, or time or the budget is spent.
    /// </summary>
    /// <param name="firstDuals">The duals to start from, by row of the formulation.</param>
    /// <param name="hasBudget">Whether the search may go on after this work, with this bound.</param>
    public Proof Run(double[] firstDuals, Func<long, double, bool> hasBudget)
    {
        if (problem.Start is { Commitments.IsEmpty: false } start)
        {
            whole.Complete(parts.StatusesIn(start.CommitmentsFor(model)));
        }

        bound = Math.Max(
            bound,
            parts.InfiniteIfUnreachable(whole.SolveRoot(decomposer.MasterDuals(parts, firstDuals)))
        );
        RootSummary root = new(
            double.IsFinite(bound) ? bound * model.MoneyUnit : null,
            whole.Rounds,
            problem.Deadline.ElapsedSeconds
        );
        double[] masterDuals = whole.BestDuals.ToArray(),
            duals = decomposer.RowDuals(masterDuals),
            rootOn = [.. whole.On];
        if (IsOpen)
        {
            whole.Dive();
        }

        if (IsOpen && incumbent.Values is null)
        {
            // The dive on the LP is slower and rougher, but can backtrack.
            whole.Complete(parts.FreeDomains());
        }

        incumbent.SettleAfter(Work);
        for (
            int count = model.Steps / FirstLength;
            count >= 2 && IsOpen && incumbent.Values is { } values && hasBudget(Work, bound);
            count = Math.Min(count - 1, (int)Math.Round(count / Growth))
        )
        {
            Pass(WindowCut.Split(model, Cuts(count, rootOn, values)), duals, values);
            incumbent.SettleAfter(Work);
        }

        if (IsOpen && incumbent.Values is not null)
        {
            // The tree is not told of the windows' bound, which would hide the differences between its nodes.
            var tree = new Tree(parts, whole, incumbent, problem.Deadline, masterDuals);
            for (bool isFinished = false; !isFinished && IsOpen && hasBudget(Work, bound); )
            {
                (whole.Precision, whole.WorkLimit) = (
                    Precision,
                    whole.Work + (IterationsPerPass * whole.WorkPerIteration / 4)
                );
                isFinished = tree.Search();
                bound = Math.Max(bound, tree.Bound);
            }
        }

        whole.Release();
        return new(StepsMethod.Name, bound)
        {
            Root = root,
            Nodes = whole.Nodes + windowNodes,
            Duals = duals,
        };
    }

    /// <summary>
    /// The first step of each window, and then the number of steps. A cut loses least where the root and the incumbent
    /// agree, so each moves to the nearby step around which they differ least, and away from earlier cuts.
    /// </summary>
    private int[] Cuts(int count, double[] rootOn, double[] values)
    {
        const int Near = 4;
        double[] differences = new double[model.Steps];
        foreach ((Choice choice, double on) in parts.Choices.Zip(rootOn).Where(pair => !pair.First.IsMode))
        {
            differences[model.StepOf(choice.Variable)] += Math.Abs(on - values[choice.Variable]);
        }

        int play = model.Steps / count / 3;
        int[] cuts =
        [
            .. Enumerable
                .Range(1, count - 1)
                .Select(index => index * model.Steps / count)
                .Select(even =>
                    Enumerable
                        .Range(even - play, (2 * play) + 1)
                        .MinBy(step =>
                            Around(differences, step)
                            + (Near * Around(timesCut, step))
                            + ((double)Math.Abs(step - even) / (play + 1))
                        )
                ),
        ];
        Array.ForEach(cuts, step => timesCut[step]++);
        return [0, .. cuts, model.Steps];

        static double Around(double[] byStep, int step) =>
            byStep[Math.Max(0, step - Near)..Math.Min(byStep.Length, step + Near)].Sum();
    }

    private void Pass(WindowCut[] windows, double[] duals, double[] values)
    {
        var outcomes = new WindowOutcome[2 * windows.Length];
        double precision = Precision;
        long work = IterationsPerPass * whole.WorkPerIteration;

        // The longest go first, so that no thread is left alone with one at the end.
        int[] order =
        [
            .. Enumerable
                .Range(0, outcomes.Length)
                .OrderByDescending(job => windows[job % windows.Length].Variables.Length),
        ];
        workers.Run(order.Length, index =>
        {
            WindowCut window = windows[order[index] % windows.Length];
            double share = (double)window.Variables.Length / model.Variables.Length;
            outcomes[order[index]] = Solve(
                window,
                isHeld: order[index] >= windows.Length,
                duals,
                values,
                share * precision,
                (long)(share * work)
            );
        });
        windowNodes += outcomes.Sum(outcome => outcome.Nodes);
        windowWork += outcomes.Sum(outcome => outcome.Work);

        // The priced windows' bounds and the crossing rows' own terms add up to a Lagrangian bound.
        double sum = model.Offset + outcomes[..windows.Length].Sum(outcome => outcome.Bound);
        foreach (int row in windows.SelectMany(window => window.CrossingRows.ToArray()).Distinct())
        {
            sum += Lagrangian.PriceRow(duals[row], model.Rows[row].Lower, model.Rows[row].Upper).Term;
        }

        bound = sum > bound ? sum : bound;
        Splice(windows, [.. outcomes[windows.Length..].Select(outcome => outcome.Values)], values);
    }

    private WindowOutcome Solve(
        WindowCut window,
        bool isHeld,
        double[] duals,
        double[] values,
        double precision,
        long work
    )
    {
        Formulation part = (isHeld ? window.Within(values) : window.Priced(duals)) with
        {
            NegligibleMoney = 2 * precision * model.MoneyUnit,
        };
        var best = new Incumbent(part, 0, own => part.CostOf(own));
        best.Offer(Array.ConvertAll(window.Variables, variable => values[variable]));
        var cutter = new StepDecomposer(part);
        Decomposition pieces = cutter.Decompose();
        int[] rows = [.. window.InnerRows, .. window.CrossingRows];
        var solver = new AscentSolver(part, pieces, best, 1, problem.Deadline)
        {
            Precision = precision,
            WorkLimit = work,
        };
        var tree = new Tree(
            pieces,
            solver,
            best,
            problem.Deadline,
            cutter.MasterDuals(pieces, Array.ConvertAll(rows, row => duals[row]))
        )
        {
            OnlyProves = !isHeld,
        };
        tree.Search();
        return new(tree.Bound, best.Values!, solver.Nodes, solver.Work);
    }

    /// <summary>
    /// Joins the windows' schedules into one. A window keeps its old values if its new ones break a row that it shares
    /// with a neighbour. The powers of all steps are then solved for again, to mend the seams.
    /// </summary>
    private void Splice(WindowCut[] windows, double[][] held, double[] values)
    {
        double[] spliced = [.. values];
        foreach ((WindowCut window, double[] own) in windows.Zip(held))
        {
            Write(window, index => own[index]);
            if (Array.Exists(window.CrossingRows.ToArray(), IsBroken))
            {
                Write(window, index => values[window.Variables[index]]);
            }
        }

        incumbent.Offer(spliced);
        if (incumbent.Values != values)
        {
            whole.Complete(parts.StatusesIn(Commitments.Fixed(model, spliced)));
        }

        void Write(WindowCut window, Func<int, double> value)
        {
            for (int index = 0; index < window.Variables.Length; index++)
            {
                spliced[window.Variables[index]] = value(index);
            }
        }

        bool IsBroken(int index)
        {
            Row row = model.Rows[index];
            double activity = model.TermsOf(row).ToArray().Sum(term => term.Coefficient * spliced[term.Variable]);
            return activity < row.Lower - 1e-8 || activity > row.Upper + 1e-8;
        }
    }

    private readonly record struct WindowOutcome(double Bound, double[] Values, long Nodes, long Work);
}
