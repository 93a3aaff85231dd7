using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// Bounds nodes by <see cref="DualAscent"/>. Its primal point is only nearly feasible, so it serves to choose statuses,
/// and an LP then finds the powers that go with them.
/// </summary>
internal sealed class AscentSolver : Brancher
{
    private const int IterationsPerRound = 40,
        MostIterationsPerRound = 100;

    // The rounds after which a step of the dive, a node and the root are left, even if they have not settled.
    private const int DiveRounds = 3,
        NodeRounds = 6,
        RootRounds = 60;

    // The root is solved to within this share of the gap asked for, and pricing to within this share of that.
    private const double RootShare = 0.1,
        PricingShare = 0.2;

    // Most of what the primal point misses is in rows whose duals are far below their scale.
    private const double MissShare = 0.1;

    // The dive fixes statuses at once only if they are this many steps apart, or less the deeper it is. It turns a unit
    // on from a low weight, since a unit too many costs less than one too few.
    private const int StepsBetweenFixes = 24;
    private const double WeightForOn = 0.3;

    // A weight below this is taken for noise, unless there is nothing else to branch on.
    private const double Noise = 0.03,
        Zero = 1e-4;

    // The ascent is not asked to resolve less than this share of the money that depends on the choices.
    private const double FinestShare = 2e-5;

    // A fraction that lasts many steps is worth more to branch on. Its neighbours count by this factor for each step.
    private const double Fading = 0.8;

    private readonly Formulation model;
    private readonly Decomposition parts;
    private readonly Incumbent incumbent;
    private readonly Deadline deadline;
    private readonly DualAscent ascent;
    private readonly double finest;
    private readonly double[] persistence;

    // By choice, the same device's choice in the step before, or -1.
    private readonly int[] before;

    // Hashes of the statuses that have been completed. A collision could only lose a schedule.
    private readonly HashSet<ulong> completed = [];
    private long lpWork;

    public AscentSolver(Formulation model, Decomposition parts, Incumbent incumbent, int threads, Deadline deadline)
        : base(parts, incumbent, new Lagrangian(parts, threads, deadline))
    {
        (this.model, this.parts, this.incumbent, this.deadline) = (model, parts, incumbent, deadline);
        ascent = new(model, parts, Lagrangian, threads);
        finest = FinestShare * parts.Choices.Sum(choice => choice.Importance);
        persistence = new double[parts.Choices.Length];
        before = new int[parts.Choices.Length];
        Dictionary<Key, int> latest = [];
        for (int choice = 0; choice < before.Length; choice++)
        {
            Key series = model.Variables[parts.Choices[choice].Variable].Key with { Step = 0 };
            (before[choice], latest[series]) = (latest.GetValueOrDefault(series, -1), choice);
        }
    }

    /// <summary>How far a node's bound may stay below its master's value.</summary>
    public double Precision
    {
        get => Math.Max(field, finest);
        set;
    }

    public int Rounds => Lagrangian.Evaluations;

    public override long Work => ascent.Work + lpWork;

    public long WorkPerIteration => ascent.WorkPerIteration;

    public override double Cutoff => Math.Min(base.Cutoff, incumbent.Cost - finest);

    public override ReadOnlySpan<double> BestDuals => ascent.BestDuals;

    /// <summary>Whether the last bound seems to be within the precision of its master's value.</summary>
    public bool IsSettled =>
        Math.Abs(ascent.Value - ascent.Bound) < Precision && MissShare * ascent.Infeasibility < Precision;

    /// <summary>Bounds the whole horizon, from duals that may be far from the best.</summary>
    public double SolveRoot(double[] duals)
    {
        ascent.Begin(
            Node.Of(parts, parts.FreeDomains(), duals, double.NegativeInfinity),
            Lagrangian.RoughTolerance * parts.Blocks.Length
        );

        // The first columns are soon outdated, so the first rounds are short.
        for (int round = 0; round < RootRounds && !IsSettled && ascent.Bound < Cutoff && !deadline.HasPassed; round++)
        {
            Precision = RootShare * incumbent.Allowance(ascent.Bound);
            ascent.RunRound(
                Math.Min(MostIterationsPerRound, 10 + (5 * round)),
                PricingShare * Math.Max(Precision, PricingShare * MissShare * ascent.Infeasibility)
            );
        }

        ascent.Tally(Off, On);
        return ascent.Bound;
    }

    /// <summary>Goes from the root to a schedule, by fixing a few fractional statuses at a time.</summary>
    public void Dive()
    {
        Domain[] domains = parts.FreeDomains();
        for (int level = 0; !deadline.HasPassed && ascent.Bound < Cutoff; level++)
        {
            Weigh(Noise);
            int[] fixes =
            [
                .. Enumerable
                    .Range(0, domains.Length)
                    .Where(IsFractionalStatus)
                    .OrderByDescending(choice => On[choice] * persistence[choice]),
            ];
            if (fixes.Length == 0)
            {
                Complete(Rounded());
                return;
            }

            List<int> steps = [];
            foreach (int choice in fixes)
            {
                int step = model.StepOf(parts.Choices[choice].Variable);
                if (
                    domains[choice] == Domain.Either
                    && !steps.Exists(other => Math.Abs(other - step) < Math.Max(2, StepsBetweenFixes - level))
                )
                {
                    Domain preferred = On[choice] >= WeightForOn ? Domain.On : Domain.Off;
                    if (
                        (Narrowed(domains, choice, preferred) ?? Narrowed(domains, choice, Domain.Either ^ preferred))
                        is not { } narrowed
                    )
                    {
                        return;
                    }

                    domains = narrowed;
                    steps.Add(step);
                }
            }

            if (steps.Count == 0)
            {
                return;
            }

            ascent.Begin(Node.Of(parts, domains, ascent.BestDuals, ascent.Bound), PricingShare * Precision);
            for (
                int round = 0;
                round < DiveRounds && ascent.Bound < parts.HighestCost && (round < 1 || !IsSettled);
                round++
            )
            {
                ascent.RunRound(IterationsPerRound, PricingShare * Precision);
            }
        }
    }

    /// <summary>Finds the powers, and the modes, that go with some statuses, and offers that schedule.</summary>
    public void Complete(Domain[] domains)
    {
        ulong hash = domains.Aggregate(0UL, (sum, domain) => (sum * 0x9E3779B97F4A7C15) + (ulong)domain);
        if (!completed.Add(hash) || !parts.Propagator.Propagate(domains))
        {
            return;
        }

        Domain[] byVariable = Commitments.Free(model);
        for (int choice = 0; choice < domains.Length; choice++)
        {
            byVariable[parts.Choices[choice].Variable] = domains[choice];
        }

        var simplex = new SparseSimplex();
        using var lp = new Relaxation(model, simplex, byVariable);
        if (lp.Solve(deadline) == SolverStatus.Optimal && model.CostOf(lp.Values) < incumbent.Cost)
        {
            new Dive(model, parts, lp).Run(incumbent, deadline, domains);
        }

        lpWork += simplex.Iterations * model.Variables.Length;
    }

    /// <summary>Hands the columns back to the steps' pools, for another master to use.</summary>
    public void Release() => ascent.Release();

    protected override SolverStatus Bound(Node node, double? gap, out Split? split)
    {
        split = null;
        ascent.Begin(node, PricingShare * Precision);
        int rounds = node.Branch is null ? 2 * NodeRounds : NodeRounds;
        for (int round = 1; (node.Bound = Math.Max(node.Bound, ascent.Bound)) < Cutoff && split is null; round++)
        {
            if (deadline.HasPassed)
            {
                return SolverStatus.Stopped;
            }

            // With nothing to branch on, the node is given longer to reach the cutoff, and then closed at its bound.
            if (round > 4 * rounds)
            {
                return SolverStatus.Failed;
            }

            ascent.RunRound(IterationsPerRound, PricingShare * Precision);
            split = ascent.Bound < Cutoff && (round >= rounds || (round > 1 && IsSettled)) ? Examine() : null;
        }

        return SolverStatus.Optimal;
    }

    /// <summary>Offers the primal point's statuses if they are whole, and returns how to branch.</summary>
    private Split? Examine()
    {
        Weigh(Noise);
        if (!Enumerable.Range(0, Off.Length).Any(IsFractionalStatus))
        {
            if (ascent.Bound < incumbent.Cost - Precision)
            {
                Complete(Rounded());
            }

            Weigh(Zero);
        }

        return PseudoCosts.Choose(Off, On, persistence);
    }

    /// <summary>Tallies the choices, drops the weights below a floor, and finds how long each fraction lasts.</summary>
    private void Weigh(double floor)
    {
        ascent.Tally(Off, On);
        double[] later = new double[Off.Length];
        for (int choice = 0; choice < Off.Length; choice++)
        {
            if (Math.Min(Off[choice], On[choice]) < floor)
            {
                double both = Off[choice] + On[choice];
                (Off[choice], On[choice]) = Off[choice] > On[choice] ? (both, 0.0) : (0, both);
            }

            persistence[choice] =
                Math.Min(Off[choice], On[choice]) + (before[choice] < 0 ? 0 : Fading * persistence[before[choice]]);
        }

        for (int choice = Off.Length - 1; choice >= 0; choice--)
        {
            if (before[choice] >= 0)
            {
                later[before[choice]] = Fading * (later[choice] + Math.Min(Off[choice], On[choice]));
            }

            persistence[choice] = Math.Pow(persistence[choice] + later[choice], 2);
        }
    }

    private bool IsFractionalStatus(int choice) => !parts.Choices[choice].IsMode && Off[choice] > 0 && On[choice] > 0;

    private Domain[] Rounded() =>
        [
            .. parts.Choices.Select(
                (choice, index) =>
                    choice.IsMode ? Domain.Either
                    : On[index] > Off[index] ? Domain.On
                    : Domain.Off
            ),
        ];

    private Domain[]? Narrowed(Domain[] domains, int choice, Domain value)
    {
        Domain[] narrowed = [.. domains];
        narrowed[choice] = value;
        return parts.Propagator.Propagate(narrowed) ? narrowed : null;
    }
}
