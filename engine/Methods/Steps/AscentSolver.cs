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
    /// <summary>Beyond this many steps the simplex method is too slow, and so is a dive.</summary>
    public const int LongHorizon = 300;

    private const int IterationsPerRound = 40,
        MostIterationsPerRound = 100;

    // The rounds after which a step of the dive and a node are left, even if they have not settled.
    private const int DiveRounds = 3,
        NodeRounds = 6;

    // The root is solved to within this share of the gap asked for, and pricing to within this share of that.
    private const double RootShare = 0.1,
        PricingShare = 0.2;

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

    /// <summary>About how far the last bound is from its master's value.</summary>
    public double Error => Math.Max(Math.Abs(ascent.Value - ascent.Bound), ascent.Infeasibility);

    private bool IsSettled => Error < Precision;

    /// <summary>Bounds the whole horizon, from duals that may be far from the best.</summary>
    public double SolveRoot(double[] duals, int mostRounds)
    {
        ascent.Begin(
            Node.Of(parts, parts.FreeDomains(), duals, double.NegativeInfinity),
            Lagrangian.RoughTolerance * parts.Blocks.Length
        );

        // The first columns are soon outdated, so the first rounds are short.
        for (int round = 0; round < mostRounds && !IsSettled && ascent.Bound < Cutoff && !deadline.HasPassed; round++)
        {
            Precision = RootShare * incumbent.Allowance(ascent.Bound);
            ascent.RunRound(
                Math.Min(MostIterationsPerRound, 10 + (5 * round)),
                PricingShare * Math.Max(Precision, PricingShare * ascent.Infeasibility)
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
            List<(int Choice, Domain Value)> fixes = NextFixes(domains, Math.Max(2, StepsBetweenFixes - level));
            if (fixes.Count == 0)
            {
                Complete(Rounded());
                return;
            }

            Domain[] narrowed = Narrowed(domains, fixes);
            if (narrowed == domains)
            {
                return;
            }

            ascent.Begin(Node.Of(parts, domains = narrowed, ascent.BestDuals, ascent.Bound), PricingShare * Precision);
            for (int round = 0; round < DiveRounds && ascent.Bound < Cutoff && !IsSettled; round++)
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

        if (model.Steps > LongHorizon)
        {
            CompleteLong(byVariable);
            return;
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

    /// <summary>
    /// Uses the interior point. If modes are left undecided, each follows its larger power in a second LP.
    /// </summary>
    private void CompleteLong(Domain[] byVariable)
    {
        bool[] isMode = Commitments.Modes(model);
        for (int attempt = 0; attempt < 2; attempt++)
        {
            using var lp = new ChainLp(model, byVariable);
            lpWork += 1000L * model.Variables.Length;
            if (lp.Solve(deadline) != SolverStatus.Optimal || lp.Values is not { } values)
            {
                return;
            }

            if (Wholeness.FirstUndecided(model, isMode, values) is null)
            {
                incumbent.Adopt(values);
                return;
            }

            double[] favour = Commitments.PowerFavouringOn(model, values);
            byVariable =
            [
                .. byVariable.Select(
                    (domain, index) =>
                        isMode[index]
                            ? favour[index] > 0
                                ? Domain.On
                                : Domain.Off
                            : domain
                ),
            ];
        }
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

    /// <summary>The fractional statuses that are most nearly on for longest, each some steps from the others.</summary>
    private List<(int Choice, Domain Value)> NextFixes(Domain[] domains, int apart)
    {
        List<(int, Domain)> fixes = [];
        bool[] isNear = new bool[model.Steps];
        foreach (
            int choice in Enumerable
                .Range(0, domains.Length)
                .Where(choice => IsFractionalStatus(choice) && domains[choice] == Domain.Either)
                .OrderByDescending(choice => On[choice] * persistence[choice])
        )
        {
            if (model.StepOf(parts.Choices[choice].Variable) is var step && !isNear[step])
            {
                fixes.Add((choice, On[choice] >= WeightForOn ? Domain.On : Domain.Off));
                isNear.AsSpan(Math.Max(0, step - apart + 1)..Math.Min(model.Steps, step + apart)).Fill(true);
            }
        }

        return fixes;
    }

    /// <summary>Makes each fix in turn, or its opposite if propagation rules it out.</summary>
    private Domain[] Narrowed(Domain[] domains, List<(int Choice, Domain Value)> fixes)
    {
        foreach ((int choice, Domain value) in fixes)
        {
            domains = With(choice, value) ?? With(choice, Domain.Either ^ value) ?? domains;
        }

        return domains;

        Domain[]? With(int choice, Domain value)
        {
            Domain[] narrowed = [.. domains];
            narrowed[choice] &= value;
            return narrowed[choice] != Domain.Empty && parts.Propagator.Propagate(narrowed) ? narrowed : null;
        }
    }
}
