using System.CommandLine;
using MicrogridEngine.Interop;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Solves the same horizons from each kind of start, in turns and on one thread, and verifies that the answers agree.
/// </summary>
internal static class StartsBenchmark
{
    private const int LoopSteps = 48;

    private static readonly SolveOptions Whole = new()
    {
        Threads = 1,
        AcSafe = false,
        Explains = false,
        Learned = false,
    };

    /// <summary>
    /// With every weight zero, the links' duals are zero and the balances' are the merit order's prices.
    /// </summary>
    private static readonly StartNetwork Untrained = new((_, shape) => new float[SafeTensors.Size(shape)]);

    public static Command Command()
    {
        Argument<string[]> cases = new("CASES")
        {
            Description = "Case files, folders of them, or names of bundled examples",
            DefaultValueFactory = _ => ["small", "medium", "large"],
        };
        Option<int> horizons = new("--horizons")
        {
            Description = "Cold horizons of a site with series. A quarter of them are also solved by device",
            DefaultValueFactory = _ => 120,
        };
        Option<int> loops = new("--loops")
        {
            Description = $"Closed loops of {LoopSteps} steps",
            DefaultValueFactory = _ => 4,
        };
        Option<FileInfo> weights = new Option<FileInfo>("--weights")
        {
            Description = "Weights to try in place of those shipped",
        }.AcceptExistingOnly();
        Command command = new("starts", "Root iterations and seconds from the learned start and from its rivals")
        {
            cases,
            horizons,
            loops,
            weights,
        };
        command.SetAction(given =>
        {
            StartNetwork network = given.GetValue(weights) is { } file
                ? StartNetwork.From(SafeTensors.Read(file.FullName))
                : StartNetwork.Shipped;
            Table.Begin(
                "Site",
                "Horizons",
                "Method",
                "Start",
                "Root iterations",
                "Share",
                "Seconds",
                "Share",
                "Typical share",
                "Inference, ms",
                "Wrong"
            );
            return
                given
                    .GetRequiredValue(cases)
                    .Sum(source => Run(source, given.GetValue(horizons), given.GetValue(loops), network)) == 0
                ? 0
                : 1;
        });
        return command;
    }

    private static int Run(string source, int horizons, int loops, StartNetwork network)
    {
        CaseSet set = Directory.Exists(source)
            ? CaseSet.Load(source)
            : new(
                Path.GetFileNameWithoutExtension(source),
                [File.Exists(source) ? MicrogridCase.Load(source) : BundledExamples.Load(source)]
            );
        Horizon[] cold =
        [
            .. set.Cases.SelectMany(site =>
                Comparison
                    .Starts(site, horizons)
                    .Select(start => new Horizon(
                        new CaseTimeline(site, start).Window(0, site.HorizonSteps),
                        OperatingRules.Strict,
                        null
                    ))
            ),
        ];
        Rival[] learned =
        [
            new("untrained", Whole with { Learned = true }, Untrained),
            new("learned", Whole with { Learned = true }, network),
        ];
        if (MethodTable.Find(Whole.Method).PricesFleet(cold[0].Window))
        {
            return Compare(set.Name, "cold", cold, [new("import price", Whole), .. learned]);
        }

        Rival[] hindsight =
        [
            new("hindsight", Whole)
            {
                Start = horizon => Hindsight(horizon) is { } known ? known with { Commitments = [] } : null,
            },
            new("and its commitments", Whole) { Start = Hindsight },
        ];
        int wrong = Compare(set.Name, "cold", cold, [new("default", Whole), .. learned, .. hindsight]);
        if (set.Cases is [{ Series.Tables.IsEmpty: false } site] && loops > 0)
        {
            wrong += Compare(
                set.Name,
                "in closed loop",
                ClosedLoops(site, loops),
                [new("previous", Whole) { Start = horizon => horizon.Previous }, new("LP", Whole), .. learned]
            );
        }

        Rival[] byDevice =
        [
            .. from method in new[] { PaperMethod.Traditional, "random" }
            from rival in learned.Prepend(new("cold", Whole))
            select rival with
            {
                Options = rival.Options with { Method = method, RootOnly = true, Gap = Comparison.RootGap },
            },
        ];
        return wrong + Compare(set.Name, "roots", [.. cold.Where((_, index) => index % 4 == 0)], byDevice);
    }

    /// <summary>The plans that the default controller solved, each with what the step before handed it.</summary>
    private static Horizon[] ClosedLoops(MicrogridCase site, int loops)
    {
        List<Horizon> horizons = [];
        foreach (Timestamp? start in Comparison.Starts(site, loops, LoopSteps))
        {
            SimulationOptions options = new()
            {
                Steps = LoopSteps,
                Solve = new()
                {
                    Start = start,
                    Threads = 1,
                    AcSafe = false,
                },
            };
            CaseTimeline timeline = new(site, start, inClosedLoop: true);
            ControlLoop loop = new(timeline, site.HorizonSteps, new(site, timeline, options, null, 0, null), options);
            ControlState state = ControlState.Initial;
            for (int index = 0; index < LoopSteps; index++)
            {
                ControlStep step = loop.Take(index, state, default)!;
                if (state.WarmStart is { } previous)
                {
                    horizons.Add(new(step.Forecast, StepClock.PlanningRules, previous));
                }

                state = step.Next;
            }
        }

        return [.. horizons];
    }

    /// <summary>
    /// The horizon's own best root duals and final commitments: what a perfect predictor would give, at no cost.
    /// </summary>
    private static WarmStart? Hindsight(Horizon horizon)
    {
        Solution whole = Find(Whole),
            root = Find(Whole with { RootOnly = true, Gap = Comparison.RootGap });
        return whole is { Model: { } model, Values: { } values }
            ? WarmStart.From(model, values, root.Proof, shift: 0)
            : null;

        Solution Find(SolveOptions options) =>
            new MethodRunner(MethodTable.Find(options.Method), options, Deadline.Never).Solve(
                SiteFormulation.Build(horizon.Window, horizon.Rules)
            );
    }

    /// <summary>
    /// Prints a row for each rival, with shares of the first's figures, and returns the number of wrong answers.
    /// </summary>
    private static int Compare(string site, string kind, Horizon[] horizons, Rival[] rivals)
    {
        if (horizons.Length > 1)
        {
            Array.ForEach(rivals, rival => Solve(horizons[0], rival));
        }

        // Whoever goes first finds the caches cold, so each does in turn.
        Trial[][] trials =
        [
            .. horizons.Select(
                (horizon, turn) =>
                    Enumerable
                        .Range(turn, rivals.Length)
                        .Select(place => place % rivals.Length)
                        .Select(rival => (Rival: rival, Trial: Solve(horizon, rivals[rival])))
                        .OrderBy(run => run.Rival)
                        .Select(run => run.Trial)
                        .ToArray()
            ),
        ];
        int[] wrong =
        [
            .. rivals.Select(
                (rival, index) => trials.Count(row => !Agree(row[0].Result, row[index].Result, rival.Options.Gap))
            ),
        ];
        trials = Array.FindAll(trials, row =>
            Array.TrueForAll(row, trial =>
                trial.Result.Root is not null && trial.Result.Status != SolveStatus.Infeasible
            )
        );
        for (int index = 0; index < rivals.Length && trials.Length > 0; index++)
        {
            (double iterations, double seconds) = (Iterations(index), Seconds(index));
            double typical = Math.Exp(trials.Average(row => Math.Log(row[index].Seconds / row[0].Seconds)));
            Table.Row(
                site,
                $"{trials.Length} {kind}",
                $"`{rivals[index].Options.Method}`",
                rivals[index].Name,
                $"{iterations:F1}",
                $"{iterations / Iterations(0):F2}",
                $"{seconds:G3}",
                $"{seconds / Seconds(0):F2}",
                $"{typical:F2}",
                InferenceMilliseconds(horizons, rivals[index]),
                $"{wrong[index]}"
            );
        }

        return wrong.Sum();

        double Iterations(int rival) => trials.Average(row => row[rival].Result.Root!.Iterations);
        double Seconds(int rival) => trials.Sum(row => row[rival].Seconds);
    }

    /// <summary>
    /// Times the processor rather than the clock. On one thread they differ only by what else the machine is doing.
    /// </summary>
    private static Trial Solve(Horizon horizon, Rival rival)
    {
        WarmStart? start = rival.Start(horizon);
        Method named = MethodTable.Find(rival.Options.Method);
        Method method = rival.Network is not { } network
            ? named
            : named with
            {
                Run = (problem, options) =>
                    named.Run(
                        problem with
                        {
                            Settings = problem.Settings with { LoadNetwork = () => network },
                        },
                        options
                    ),
            };
        TimeSpan before = Environment.CpuUsage.TotalTime;
        SolveResult result = HorizonSolver
            .Solve(horizon.Window, rival.Options, horizon.Rules, start, default, method)
            .Result;
        return new(result, Math.Max(1e-6, (Environment.CpuUsage.TotalTime - before).TotalSeconds));
    }

    /// <summary>Features and network together, for the first horizon.</summary>
    private static string InferenceMilliseconds(Horizon[] horizons, Rival rival)
    {
        const int Repeats = 50;
        if (
            rival.Network is not { } network
            || network == Untrained
            || Normaliser.Normalise(
                MethodTable.Find(rival.Options.Method).Formulate(horizons[0].Window, horizons[0].Rules)
            )
                is not { } model
        )
        {
            return "";
        }

        TimeSpan before = Environment.CpuUsage.TotalTime;
        for (int repeat = 0; repeat < Repeats; repeat++)
        {
            network.Predict(new(model));
        }

        return $"{(Environment.CpuUsage.TotalTime - before).TotalMilliseconds / Repeats:G2}";
    }

    private static bool Agree(SolveResult one, SolveResult other, double gap) =>
        (one.Status == SolveStatus.Infeasible) == (other.Status == SolveStatus.Infeasible)
        && (
            one.Status != SolveStatus.Root
                ? !IsAbove(one.Bound, other.Objective, 1e-6) && !IsAbove(other.Bound, one.Objective, 1e-6)
                : !IsAbove(one.Bound, other.Bound, 10 * gap) && !IsAbove(other.Bound, one.Bound, 10 * gap)
        );

    private static bool IsAbove(double? value, double? limit, double tolerance) =>
        value - limit > tolerance * (1 + Math.Abs(limit ?? 0));

    private sealed record Horizon(MicrogridCase Window, OperatingRules Rules, WarmStart? Previous);

    private sealed record Rival(string Name, SolveOptions Options, StartNetwork? Network = null)
    {
        /// <summary>By default the previous step's commitments, without its duals.</summary>
        public Func<Horizon, WarmStart?> Start { get; init; } =
            horizon => horizon.Previous is null ? null : horizon.Previous with { Duals = [] };
    }

    private sealed record Trial(SolveResult Result, double Seconds);
}
