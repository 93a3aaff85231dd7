using MicrogridEngine.Learning;
using MicrogridEngine.Methods;
using MicrogridEngine.Model;
using MicrogridEngine.Modelling;
using MicrogridEngine.Research;
using MicrogridEngine.Sites;

namespace MicrogridEngine.Solving;

/// <summary>
/// The methods by the name that users give, and the one place that decides which algorithm runs on which case.
/// </summary>
/// <remarks>
/// A method decides three things, in order:
/// <list type="number">
/// <item>Whether the window's devices price themselves as a fleet, or are written out as rows.</item>
/// <item>Which algorithm solves that formulation. It is the first of the method's routes that applies.</item>
/// <item>What takes over if the gap stays open. A small fleet is written out as rows and routed again, and a search by
/// step hands over to the MILP solver.</item>
/// </list>
/// </remarks>
internal static class MethodTable
{
    // With more self-pricing devices than this, the methods that write every device as rows fall behind.
    private const int ManyDevices = 24;

    private const int MostMilpDeviceSteps = 50_000;

    // On a longer horizon the MILP solver wins, because it exploits the LP's sparsity better than our simplex does.
    public const int MostSteps = StepsMethod.MostSteps;

    // The windows' search holds some tens of kilobytes for each step.
    private const int MostStepsInWindows = 10_000;

    // A horizon of more steps than this, which is over a day at five minutes, is first given to the method for long
    // ones.
    public const int LongestDay = 300;

    // The pricers of all steps together may hold this many dense tableau entries, of eight bytes each.
    private const double MostTableauEntries = 3e8;

    /// <summary>What <c>auto</c> runs. A new algorithm for some class of cases is one more row here.</summary>
    private static readonly Route[] Auto =
    [
        new(model => model.Fleet is not null, problem => ByDevice(problem)),
        new(HasScenarios, problem => ByScenario(problem, handsOver: true)),
        new(model => model.Steps > LongestDay, ByChain),
        new(HasHugeSteps, BySolver),
        new(MinimumsLast.Suits, ByMinimumsLast),
        new(_ => true, problem => ByStep(problem, new WorkBudget(problem.Model))),
    ];

    /// <summary>Asked for by name, <c>steps</c> has no budget, and leaves only what it cannot hold or finish.</summary>
    private static readonly Route[] Steps =
    [
        new(HasScenarios, problem => ByScenario(problem, handsOver: false)),
        new(HasHugeSteps, BySolver),
        new(_ => true, problem => ByStep(problem, budget: null)),
    ];

    public static IReadOnlyList<Method> All { get; } =
    [
        new("auto", window => FleetSize.HasUnknownKind(window) || DevicesAtOnce(window) > ManyDevices, FirstOf(Auto)),
        new(StepsMethod.Name, _ => false, FirstOf(Steps)),
        new(DevicesMethod.Name, _ => true, FirstOf(Auto)),
        new(ChainMethod.Name, _ => false, (problem, _) => ByChain(problem)),
        new(MilpMethod.Name, _ => false, (problem, _) => MilpMethod.Run(problem, double.NegativeInfinity)),
        .. PaperMethod.All.Select(OfPaper),
    ];

    /// <exception cref="InputException">No method has this name.</exception>
    public static Method Find(string name) =>
        All.FirstOrDefault(method => method.Name == name)
        ?? throw new InputException(
            $"method: '{name}' is not available. The methods are: "
                + $"{string.Join(", ", All.Select(method => method.Name))}."
        );

    /// <summary>
    /// Whether a window's fleet is small enough to be written out as rows. That is done when the search by device
    /// leaves a gap, which lies in the devices' own choices, and for an emergency, whose least harm rounding finds only
    /// roughly.
    /// </summary>
    public static bool FallsBackToRows(MicrogridCase window) => FleetSize.CanBeWritten(window);

    /// <summary>Whether a method gives a window to the method for long horizons, if the window is no fleet.</summary>
    public static bool BeginsWithChain(string method, MicrogridCase window) =>
        method == ChainMethod.Name || (method == All[0].Name && window.HorizonSteps > LongestDay);

    /// <summary>The search by device stops early if the fleet can then be written out as rows.</summary>
    public static Proof ByDevice(Problem problem, int sampleSize = FleetSample.Devices) =>
        DevicesMethod.Run(
            problem,
            FallsBackToRows(problem.Model.Fleet!.Terms.Window) ? FleetEffort.Brief : FleetEffort.UntilStalled,
            sampleSize
        );

    /// <summary>
    /// What takes over from a large fleet's search that has ended with a wide gap, or with no schedule. Only the MILP
    /// solver can prove that there is none, so it gets such a fleet if that is not too large for it.
    /// </summary>
    public static Method ForWideGap(MicrogridCase window, bool hasSchedule) =>
        !hasSchedule && (long)FleetSize.In(window) * window.HorizonSteps <= MostMilpDeviceSteps
            ? Find(MilpMethod.Name)
            : new(
                DevicesMethod.Name,
                _ => true,
                (problem, _) => DevicesMethod.Run(problem, FleetEffort.UntilNarrow, FleetSample.Devices)
            );

    /// <summary>
    /// Under a budget, identical units are merged: at once if there are many, and else when the search by step stalls.
    /// </summary>
    private static Proof ByStep(Problem problem, WorkBudget? budget)
    {
        Proof? merged = budget is { IsSymmetric: true } ? MergedMethod.TryRun(problem) : null;
        Proof proof = merged ?? StepsMethod.Run(problem, StepsMethod.Parts, budget);
        if (
            budget is { IsSymmetric: false }
            && proof.Bound < problem.Incumbent.Cutoff
            && MergedMethod.TryRun(problem with { KnownBound = proof.Bound }) is { } rest
        )
        {
            proof = proof.FollowedBy(rest);
        }

        return MilpMethod.Finish(problem, proof, hidesIncumbent: budget is { IsSymmetric: true });
    }

    /// <summary>What is left open without the cars' least powers is searched with them, from that bound.</summary>
    private static Proof ByMinimumsLast(Problem problem)
    {
        if (problem.Settings.RootOnly)
        {
            return ByStep(problem, budget: null);
        }

        Proof first = MinimumsLast.Run(problem, relaxed =>
            StepsMethod.Run(relaxed, StepsMethod.Parts, new(relaxed.Model))
        );
        return first.Bound >= problem.Incumbent.Cutoff || problem.Deadline.HasPassed
            ? first
            : ByStep(problem with { KnownBound = first.Bound }, new WorkBudget(problem.Model));
    }

    /// <summary>What the method for long horizons leaves open goes to a search, which starts from its bound.</summary>
    private static Proof ByChain(Problem problem)
    {
        Proof proof = new ChainMethod(problem).Run();
        if (problem.Settings.RootOnly || problem.Deadline.HasPassed || proof.Bound >= problem.Incumbent.Cutoff)
        {
            return proof;
        }

        problem = problem with { KnownBound = proof.Bound, KnownDuals = proof.Duals };
        Proof rest =
            (problem.Model.Steps > MostSteps && !SuitsWindows(problem)) || HasHugeSteps(problem.Model)
                ? BySolver(problem)
                : ByStep(problem, new WorkBudget(problem.Model));
        return rest with { Method = $"{proof.Method}+{rest.Method}" };
    }

    /// <summary>Whether a long horizon has a schedule and duals to start from, and generators to switch.</summary>
    private static bool SuitsWindows(Problem problem) =>
        problem is { Incumbent.Values: not null, KnownDuals: not null, Model: { Steps: <= MostStepsInWindows } model }
        && 2 * model.Statuses.Count(status => status.Variable != Variable.None) > model.Steps
        && WindowSearch.Suits(model);

    /// <summary>Over weeks, cars and appliances come one after another, and each counts only for its time.</summary>
    private static double DevicesAtOnce(MicrogridCase window) =>
        window.HorizonSteps > LongestDay ? FleetSize.MeanIn(window) : FleetSize.In(window);

    private static bool HasScenarios(Formulation model) => model.Window.Branches.Length > 1;

    private static Proof ByScenario(Problem problem, bool handsOver) =>
        HasHugeSteps(problem.Model) || problem.Model.Window.HorizonSteps > MostSteps
            ? BySolver(problem)
            : MilpMethod.Finish(problem, new ScenarioMethod(problem, handsOver).Run());

    private static Proof BySolver(Problem problem) => MilpMethod.Run(problem, problem.KnownBound);

    private static bool HasHugeSteps(Formulation model) => StepDecomposer.LargestTableaus(model) > MostTableauEntries;

    private static Func<Problem, SolveOptions, Proof> FirstOf(Route[] routes) =>
        (problem, _) => routes.First(route => route.Applies(problem.Model)).Run(problem);

    private static Method OfPaper(PaperMethod paper) =>
        new(
            paper.Name,
            _ => false,
            (problem, options) =>
            {
                PaperSettings settings = new(
                    options.Selection,
                    () => options.LoadedWeights ?? GnnWeights.Load(paper.Network!.Value, options.Weights),
                    options.Accelerator,
                    options.ThreadCount
                );
                return MilpMethod.Finish(problem, paper.Run(problem, settings));
            }
        )
        {
            SelectsColumns = true,
            Network = paper.Network,
        };

    /// <summary>An algorithm, and the formulations that it is chosen for.</summary>
    private sealed record Route(Func<Formulation, bool> Applies, Func<Problem, Proof> Run);
}

/// <summary>A row of the table of methods.</summary>
/// <param name="Name">The name that users give.</param>
/// <param name="PricesFleet">Whether it leaves a window's devices to price themselves.</param>
/// <param name="Run">Solves a normalised formulation.</param>
internal sealed record Method(
    string Name,
    Func<MicrogridCase, bool> PricesFleet,
    Func<Problem, SolveOptions, Proof> Run
)
{
    /// <summary>Whether it uses <see cref="SolveOptions.Selection"/>.</summary>
    public bool SelectsColumns { get; init; }

    /// <summary>The network that its weights must be for, if it has one.</summary>
    public GnnArchitecture? Network { get; init; }

    /// <summary>Writes a window in the form that this method solves first.</summary>
    /// <exception cref="InputException">It has scenarios, which this method cannot take.</exception>
    public Formulation Formulate(MicrogridCase window, OperatingRules rules, Leniency leniency = Leniency.None) =>
        !window.Branches.IsEmpty && Name is not ("auto" or StepsMethod.Name or MilpMethod.Name)
            ? throw new InputException($"method: '{Name}' cannot take scenarios. Use auto, steps or milp.")
            : SiteFormulation.Build(
                window,
                rules,
                leniency,
                PricesFleet(window) && (leniency == Leniency.None || !MethodTable.FallsBackToRows(window))
            );
}
