using MicrogridEngine.Common;

namespace MicrogridEngine.Methods;

/// <summary>
/// The decomposition by step under scenarios. Each step of each scenario is a block. Given a commitment, the scenarios
/// are solved apart, and their duals make a <see cref="ScenarioCut"/>. The <see cref="CommitmentMaster"/> then chooses
/// the next commitment, until its bound meets the best. So the work grows only in proportion to the scenarios.
/// </summary>
/// <param name="problem">A normalised formulation with scenarios.</param>
/// <param name="handsOver">Whether to stop once the search looks harder than it would be for the solver.</param>
internal sealed class ScenarioMethod(Problem problem, bool handsOver)
{
    // Scenarios share their cuts in up to this many bundles.
    private const int MostBundles = 20;

    // Where cuts fall short of the scenarios' true costs, commitments are tried one by one, which is given up after
    // this many.
    private const int MostExcluded = 20;

    private readonly Incumbent incumbent = problem.Incumbent;
    private readonly Workers workers = new(problem.Settings.Threads);
    private readonly SharedCommitment stages = new(problem.Model);
    private readonly Dictionary<string, int> timesTried = [];
    private CommitmentMaster master = null!;
    private int[][] bundles = [];
    private int exclusions;

    // No commitment that the master has excluded costs less than this.
    private double excludedBound = double.PositiveInfinity;

    private Recourse[] Scenarios => stages.Scenarios;

    public Proof Run()
    {
        master = new(stages, problem);
        bundles =
        [
            .. Enumerable
                .Range(0, Scenarios.Length)
                .GroupBy(scenario => (long)scenario * MostBundles / Scenarios.Length, (_, bundle) => bundle.ToArray()),
        ];

        // The first cuts are all at the duals of one scenario's LP. Each one's own would cost more than they save.
        Scenarios[0].Relax(null, problem.Deadline);
        Array.ForEach(Scenarios[1..], scenario => scenario.TakeDuals(Scenarios[0]));
        (ScenarioCut Cut, double Value)[] first = CutsAt(null, Array.ConvertAll(Scenarios, scenario => scenario.Duals));
        if (Array.Exists(first, cut => cut.Value >= cut.Cut.HighestCost))
        {
            return new(StepsMethod.Name, double.PositiveInfinity);
        }

        Array.ForEach(first, cut => master.AddBundle(cut.Cut, cut.Value));
        double bound = Math.Max(problem.KnownBound, problem.Model.Offset + first.Sum(cut => cut.Value));
        long budget = handsOver ? new WorkBudget(problem.Model).Limit(0, 0, 1) * 10 : long.MaxValue;
        while (
            bound < incumbent.Cutoff
            && !problem.Deadline.HasPassed
            && master.Work < budget
            && (!handsOver || exclusions < MostExcluded)
        )
        {
            (double proved, bool[]? commitment) = master.Solve(budget - master.Work);
            bound = Math.Max(bound, Math.Min(proved, excludedBound));
            if (proved >= incumbent.Cutoff || commitment is null || problem.Settings.RootOnly || !Try(commitment))
            {
                break;
            }
        }

        return new(StepsMethod.Name, bound) { Root = master.Root, Nodes = master.Nodes };
    }

    /// <summary>
    /// Dispatches every scenario under a commitment, offers the result, and makes sure that the master does not choose
    /// it again. Returns false if it has been excluded before, which only rounding can bring about.
    /// </summary>
    private bool Try(bool[] commitment)
    {
        string key = string.Concat(commitment.Select(on => on ? '1' : '0'));
        int times = timesTried[key] = timesTried.GetValueOrDefault(key) + 1;
        bool[] hasOptimum = new bool[Scenarios.Length];
        workers.Run(Scenarios.Length, scenario =>
            hasOptimum[scenario] = Scenarios[scenario].Relax(commitment, problem.Deadline)
        );
        double[][] duals = Array.ConvertAll(Scenarios, scenario => scenario.Duals);
        double[] known = master.CostsOf(commitment);
        double allowance = 0.2 * incumbent.Allowance(problem.Model.Offset + known.Sum()) / Scenarios.Length;
        bool isImpossible = Enumerable
            .Range(0, Scenarios.Length)
            .Any(scenario => !hasOptimum[scenario] && IsImpossible(Scenarios[scenario], commitment, allowance));
        AddCuts(commitment, duals, known, allowance);

        // What the scenarios' own searches prove, beyond their cuts.
        double[] proved = [.. known];
        if (!isImpossible && problem.Model.Offset + known.Sum() < incumbent.Cutoff)
        {
            double[] bounds = new double[Scenarios.Length];
            bool isFractional = Array.Exists(Scenarios, scenario => scenario.Values is null);
            workers.Run(Scenarios.Length, scenario =>
            {
                if (Scenarios[scenario].Values is null)
                {
                    (bounds[scenario], duals[scenario]) = Scenarios[scenario]
                        .Search(commitment, allowance, handsOver, problem.Deadline);
                }
                else if (isFractional)
                {
                    bounds[scenario] = master.Centre(CutOf([scenario], duals, null), commitment);
                }
            });
            if (isFractional)
            {
                AddCuts(commitment, duals, known, allowance);
                proved =
                [
                    .. bundles.Select(
                        (bundle, index) => Math.Max(known[index], bundle.Sum(scenario => bounds[scenario]))
                    ),
                ];
            }

            Offer();
        }

        if (times > 1 || (!isImpossible && problem.Model.Offset + known.Sum() < incumbent.Cutoff))
        {
            master.Exclude(commitment);
            excludedBound = Math.Min(
                excludedBound,
                isImpossible ? double.PositiveInfinity : problem.Model.Offset + proved.Sum()
            );
            exclusions++;
        }

        return times <= 2;
    }

    private void Offer()
    {
        if (Array.TrueForAll(Scenarios, scenario => scenario.Values is not null))
        {
            double[] whole = new double[problem.Model.Variables.Length];
            Array.ForEach(Scenarios, scenario => scenario.WriteTo(whole));
            incumbent.Adopt(whole);
        }
    }

    /// <summary>Whether a scenario is proved to have no dispatch. The duals that prove it then become a cut.</summary>
    private bool IsImpossible(Recourse scenario, bool[] commitment, double allowance)
    {
        (double bound, double[] duals) = scenario.Search(commitment, allowance, handsOver, problem.Deadline);
        ScenarioCut cut = new([(scenario, duals)], commitment.Length, stages.FirstStage.Steps);
        if (double.IsPositiveInfinity(bound) && double.IsFinite(master.Centre(cut, commitment)))
        {
            master.Add(cut);
        }

        return double.IsPositiveInfinity(bound);
    }

    /// <summary>Adds each bundle's cut that raises what is known of its cost, and keeps that up to date.</summary>
    private void AddCuts(bool[] commitment, double[][] duals, double[] known, double allowance)
    {
        foreach ((int bundle, (ScenarioCut cut, double value)) in CutsAt(commitment, duals).Index())
        {
            if (value > known[bundle] + allowance && double.IsFinite(value))
            {
                master.Add(cut);
                known[bundle] = value;
            }
        }
    }

    private (ScenarioCut Cut, double Value)[] CutsAt(bool[]? commitment, double[][] duals)
    {
        var cuts = new (ScenarioCut, double)[bundles.Length];
        workers.Run(bundles.Length, bundle =>
        {
            ScenarioCut cut = CutOf(bundles[bundle], duals, bundle);
            cuts[bundle] = (cut, master.Centre(cut, commitment));
        });
        return cuts;
    }

    private ScenarioCut CutOf(int[] scenarios, double[][] duals, int? bundle) =>
        new(
            Array.ConvertAll(scenarios, scenario => (Scenarios[scenario], duals[scenario])),
            stages.FirstStage.Variables.Length,
            stages.FirstStage.Steps
        )
        {
            Bundle = bundle,
        };
}
