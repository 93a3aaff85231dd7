using System.Numerics.Tensors;
using MicrogridEngine.Common;
using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// Narrows the gap of a long horizon a window at a time, since a master's cost grows far faster than its steps. Each
/// pass cuts the horizon at new places, and solves every window twice: with the rows that cross the cuts priced out,
/// which gives a bound and better duals; and with the other steps held at the incumbent, which gives a cheaper
/// schedule. The windows run side by side.
/// </summary>
internal sealed class WindowSearch(Problem problem, MethodParts method, double[] duals)
{
    public const int ManySteps = 48;

    private const int ChoicesInWindow = 132,
        ShortestWindow = 4,
        LongestFirstWindow = 12;

    // A window may take this many times the work of its root, when it is solved for a bound and for a schedule.
    private const int RootsForBound = 2,
        RootsForSchedule = 4;

    // Windows grow after a pass that leaves this share of the gap.
    private const double StalledShare = 0.93;

    private readonly Formulation model = problem.Model;
    private readonly Incumbent incumbent = problem.Incumbent;
    private readonly Workers workers = new(problem.Settings.Threads);
    private readonly double[] workByStep = new double[problem.Model.Steps];

    /// <summary>
    /// A job on the whole horizon, such as the dive, that runs in parallel with the next windows. The windows do not
    /// touch the incumbent, so this job may.
    /// </summary>
    public Action? PendingJob { get; set; }

    public double Bound { get; private set; } = problem.KnownBound;

    public long Nodes { get; private set; }

    public long Work { get; private set; }

    /// <summary>
    /// Dives for a first schedule, and proves about the LP's value by one rough round of pricing at its duals. Returns
    /// that bound.
    /// </summary>
    public double Open(Decomposition parts, double[] masterDuals, Dive dive)
    {
        PendingJob = () => dive.Run(incumbent, problem.Deadline);
        if (model.Steps < ManySteps)
        {
            // On a short horizon the dive alone often closes the gap. On a long one it runs beside the first windows.
            PendingJob();
            PendingJob = null;
        }

        Domain[] free = parts.FreeDomains();
        Array.ForEach(parts.Blocks, block => block.Restrict(free));
        double tolerance = incumbent.Values is null
            ? Lagrangian.RoughTolerance * parts.Blocks.Length
            : 0.1 * incumbent.Allowance(incumbent.Cost);
        double bound = new Lagrangian(parts, workers.Threads, problem.Deadline).Evaluate(masterDuals, free, tolerance);
        return Bound = Math.Max(Bound, parts.InfiniteIfUnreachable(bound));
    }

    /// <summary>
    /// Runs passes, which improve the duals in place. The windows grow whenever the passes stall, until they reach half
    /// the horizon. Returns false if the budget ran out first.
    /// </summary>
    public bool Run(double relaxed, int choices, WorkBudget? budget)
    {
        int length = (int)Math.Clamp((long)ChoicesInWindow * model.Steps / choices, ShortestWindow, LongestFirstWindow);
        for (int row = 0; row < duals.Length; row++)
        {
            duals[row] = PriceRow(row).Dual;
        }

        for (
            int pass = 0, atLength = 0;
            2 * length <= model.Steps && Bound < incumbent.Cutoff && !problem.Deadline.HasPassed;
            pass++
        )
        {
            long workLeft = budget?.Limit(relaxed, Bound, incumbent.Cutoff) - Work ?? long.MaxValue;
            if (workLeft <= 0)
            {
                return false;
            }

            double before = incumbent.Cost - Bound;

            // Multiples of the golden ratio keep each pass's cuts far from the last ones.
            Pass(length, (int)(pass * 0.6180339887498949 % 1 * length), Math.Max(Bound, relaxed), workLeft);
            incumbent.SettleAfter(Work);
            if (++atLength >= 2 && !(incumbent.Cost - Bound < StalledShare * before))
            {
                (length, atLength) = (length + (length / 3), 0);
            }
        }

        if (Bound < incumbent.Cutoff)
        {
            PendingJob?.Invoke();
        }

        return true;
    }

    private void Pass(int length, int offset, double least, long workLeft)
    {
        int[] cuts =
        [
            0,
            .. Enumerable
                .Range(0, model.Steps)
                .Where(step => step % length == offset && step >= length / 3 && model.Steps - step >= length / 3),
            model.Steps,
        ];
        WindowCut[] windows = WindowCut.Split(model, cuts);
        double open = incumbent.Values is null ? 0.01 * Math.Abs(least) : incumbent.Cost - least;
        double allowance = Math.Max(0.1 * open, 0.3 * incumbent.Allowance(least)) / windows.Length;
        RaiseBound(windows, SolveAll(windows, null, allowance, workLeft));
        if (incumbent.Values is { } values && Bound < incumbent.Cutoff && !problem.Deadline.HasPassed)
        {
            Splice(windows, SolveAll(windows, values, allowance / 2, workLeft), values);
        }
    }

    private WindowOutcome[] SolveAll(WindowCut[] windows, double[]? around, double allowance, long workLeft)
    {
        var outcomes = new WindowOutcome[windows.Length];

        // The hardest go first, so that no thread is left alone with one at the end.
        int[] order =
        [
            .. Enumerable.Range(0, windows.Length).OrderByDescending(window => workByStep[windows[window].Steps].Sum()),
        ];
        workers.Run(1 + windows.Length, job =>
        {
            if (job == 0)
            {
                PendingJob?.Invoke();
            }
            else
            {
                outcomes[order[job - 1]] = Solve(windows[order[job - 1]], around, allowance, workLeft / windows.Length);
            }
        });
        foreach ((WindowCut window, WindowOutcome outcome) in windows.Zip(outcomes))
        {
            Span<double> steps = workByStep.AsSpan(window.Steps);
            TensorPrimitives.Add(steps, (double)outcome.Work / steps.Length, steps);
        }

        (PendingJob, Nodes, Work) = (
            null,
            Nodes + outcomes.Sum(outcome => outcome.Nodes),
            Work + outcomes.Sum(outcome => outcome.Work)
        );
        return outcomes;
    }

    private WindowOutcome Solve(WindowCut window, double[]? around, double allowance, long mostWork)
    {
        Formulation part = (around is null ? window.Priced(duals) : window.Within(around)) with
        {
            NegligibleMoney = 2 * allowance * model.MoneyUnit,
        };
        var best = new Incumbent(part, 0, values => part.CostOf(values));
        if (around is not null)
        {
            best.Offer(Array.ConvertAll(window.Variables, variable => around[variable]));
        }

        var decomposer = new StepDecomposer(part);
        Decomposition parts = decomposer.Decompose();
        int[] rows = [.. window.InnerRows, .. window.CrossingRows],
            coupling = Array.ConvertAll(decomposer.CouplingRows, row => rows[row]);
        using var solver = new NodeSolver(parts, method, best, 1, problem.Deadline) { WorkLimit = mostWork };
        var tree = new Tree(
            parts,
            solver,
            best,
            problem.Deadline,
            decomposer.MasterDuals(parts, Array.ConvertAll(rows, row => duals[row]))
        );
        tree.SolveRoot(null);
        (int Row, double Dual)[] rootDuals = [.. coupling.Zip(solver.BestDuals.ToArray())];
        solver.WorkLimit = Math.Min(mostWork, (around is null ? RootsForBound : RootsForSchedule) * solver.Work);
        tree.Search();
        return new(tree.Bound, best.Values, rootDuals, solver.Nodes, solver.Work);
    }

    /// <summary>The windows' bounds and the crossing rows' own term add up to a Lagrangian bound.</summary>
    private void RaiseBound(WindowCut[] windows, WindowOutcome[] priced)
    {
        double bound = model.Offset + priced.Sum(outcome => outcome.Bound);
        foreach (int row in windows.SelectMany(window => window.CrossingRows.ToArray()).Distinct())
        {
            bound += PriceRow(row).Term;
        }

        Bound = bound > Bound ? bound : Bound;
        foreach ((int row, double dual) in priced.SelectMany(outcome => outcome.RootDuals))
        {
            duals[row] = dual;
        }
    }

    private (double Dual, double Term) PriceRow(int row) =>
        Lagrangian.PriceRow(duals[row], model.Rows[row].Lower, model.Rows[row].Upper);

    /// <summary>
    /// Joins the windows' schedules into one. A window keeps its old values if its new ones break a row that it shares
    /// with a neighbour.
    /// </summary>
    private void Splice(WindowCut[] windows, WindowOutcome[] held, double[] values)
    {
        double[] spliced = [.. values];
        foreach ((WindowCut window, WindowOutcome outcome) in windows.Zip(held))
        {
            Write(window, index => outcome.Values![index]);
            if (Array.Exists(window.CrossingRows.ToArray(), IsBroken))
            {
                Write(window, index => values[window.Variables[index]]);
            }
        }

        incumbent.Offer(spliced);
        PendingJob = incumbent.Values == values ? null : Polish;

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

    /// <summary>
    /// Solves one LP over the whole horizon with the incumbent's commitments fixed, to mend the seams between windows.
    /// </summary>
    private void Polish()
    {
        using var lp = new Relaxation(model, new SparseSimplex(), Commitments.Fixed(model, incumbent.Values));
        if (lp.Solve(problem.Deadline) == SolverStatus.Optimal)
        {
            incumbent.Offer(lp.Values);
        }
    }

    private readonly record struct WindowOutcome(
        double Bound,
        double[]? Values,
        (int Row, double Dual)[] RootDuals,
        long Nodes,
        long Work
    );
}
