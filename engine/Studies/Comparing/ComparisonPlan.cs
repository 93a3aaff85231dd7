using System.Collections.Immutable;
using MicrogridEngine.Common;
using MicrogridEngine.Files;
using MicrogridEngine.Sites;

namespace MicrogridEngine.Studies;

/// <summary>
/// The runs of a comparison of methods. Methods take turns on each horizon, so that a change in the machine's load
/// falls on all alike.
/// </summary>
internal sealed class ComparisonPlan
{
    private const double WarmUpSeconds = 2;

    private readonly ComparedMethod[] methods;
    private readonly ComparisonOptions options;
    private readonly List<(MicrogridCase Site, Timestamp? Start)> horizons = [],
        loops = [];

    /// <summary>Validates the comparison without starting it.</summary>
    public ComparisonPlan(
        IEnumerable<MicrogridCase> cases,
        IEnumerable<ComparedMethod> methods,
        ComparisonOptions options
    )
    {
        options.Validate();
        (this.methods, this.options) = ([.. methods], options);
        Array.ForEach(this.methods, method => method.Options.Validate());
        if (this.methods.CountBy(method => method.Name).FirstOrDefault(name => name.Value > 1).Key is { } repeated)
        {
            throw new InputException(
                $"methods: {Wording.Quoted(repeated)} is given twice. Each needs a name of its own."
            );
        }

        List<string> warnings = [];
        foreach (MicrogridCase site in WithDistinctNames(cases))
        {
            Spread(horizons, site, options.Horizons, loopSteps: 0, "horizon");
            if (options.ClosedLoop is { } loop)
            {
                warnings.AddRange(new Simulation(site, Comparison.LoopOptions(new(), options.Start, loop)).Warnings);
                Spread(loops, site, options.Loops, loop.Steps, "closed loop");
            }
        }

        InputGuard.Require(
            options.OutputFolder is { } folder
                ? FileNames.Select(name => new NamedFile(Path.Combine(folder, name), "out"))
                : [],
            horizons
                .Concat(loops)
                .Select(run => run.Item1)
                .Distinct()
                .SelectMany(InputGuard.FilesOf)
                .Concat(InputGuard.FilesOf(options.ClosedLoop?.SuppliedForecasts, "the forecasts"))
        );
        Warnings =
            RunsInAll > 0
                ? [.. warnings.Distinct()]
                : throw new InputException("A comparison needs at least one case and one method.");

        void Spread(List<(MicrogridCase, Timestamp?)> runs, MicrogridCase site, int count, int loopSteps, string noun)
        {
            ImmutableArray<Timestamp?> starts = Comparison.Starts(site, count, loopSteps, options.Start);
            foreach (Timestamp? start in starts)
            {
                // A fault in the data must not surface hours into the run.
                CaseTimeline timeline = new(site, start, inClosedLoop: loopSteps > 0);
                timeline.Require(StepsRead(timeline, site, loopSteps));
                runs.Add((site, start));
            }

            if (starts.Length < count)
            {
                warnings.Add(
                    $"{Wording.Quoted(site.Name)} gives {Wording.Count(starts.Length, noun)}, not {count}: "
                        + "more need a start, and longer series or arrays."
                );
            }
        }
    }

    /// <summary>The files that a comparison writes in its folder.</summary>
    public static string[] FileNames =>
        [RunJournal.FileName, "horizons.csv", "loops.csv", "methods.csv", "methods.json", "methods.md"];

    public ImmutableArray<string> Warnings { get; }

    public int RunsInAll => (horizons.Count + loops.Count) * methods.Length;

    public MethodComparison Run(Action<int>? onRunsDone, CancellationToken cancellation)
    {
        using RunJournal? journal = options.OutputFolder is { } folder ? new(folder, options.Resume) : null;
        List<JournalEntry> done = [];
        HashSet<string> warm = [];
        try
        {
            foreach ((MicrogridCase site, Timestamp? start) in horizons)
            {
                RunAll(
                    site,
                    start,
                    loopSteps: 0,
                    method => Comparison.RootOptions(method.Options, start).ToString(),
                    method =>
                    {
                        // The first solve by a method compiles it and reads its weights.
                        if (warm.Add(method.Name))
                        {
                            Comparison.SolveRoot(
                                site,
                                Within(method, Math.Min(WarmUpSeconds, method.Options.TimeLimitSeconds)),
                                start,
                                cancellation
                            );
                        }

                        return new() { Root = Comparison.SolveRoot(site, method, start, cancellation) };
                    }
                );
            }

            foreach ((MicrogridCase site, Timestamp? start) in loops)
            {
                // The user's own forecasts may have changed unseen, so such a loop is never taken as done.
                SimulationOptions loop = options.ClosedLoop!;
                Guid? unique = loop is { SuppliedForecasts: null, Forecaster: null } ? null : Guid.NewGuid();
                RunAll(
                    site,
                    start,
                    loop.Steps,
                    method =>
                        $"{Comparison.LoopOptions(Within(method, options.StepSeconds).Options, start, loop)} {unique}",
                    method =>
                        new()
                        {
                            Loop = Comparison.RunLoop(
                                site,
                                Within(method, options.StepSeconds),
                                start,
                                loop,
                                cancellation
                            ),
                        }
                );
            }
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // What finished is still compared.
        }

        string[] stopped =
            done.Count < RunsInAll
                ? [$"Stopped after {done.Count} of {RunsInAll} runs: only what every method finished is compared."]
                : [];
        MethodComparison comparison = new(
            done.Select(entry => entry.Root).OfType<RootRun>(),
            done.Select(entry => entry.Loop).OfType<LoopRun>(),
            [.. Warnings, .. stopped]
        );
        if (options.OutputFolder is not null && done.Count > 0)
        {
            comparison.Save(options.OutputFolder);
        }

        return comparison;

        void RunAll(
            MicrogridCase site,
            Timestamp? start,
            int loopSteps,
            Func<ComparedMethod, string> settings,
            Func<ComparedMethod, JournalEntry> run
        )
        {
            CaseTimeline timeline = new(site, start, inClosedLoop: loopSteps > 0);
            string data = journal is null ? "" : timeline.Window(0, StepsRead(timeline, site, loopSteps)).ToJson();
            foreach (ComparedMethod method in methods)
            {
                done.Add(
                    journal is null
                        ? run(method)
                        : journal.FindOrAdd(
                            $"{method.Name} {settings(method)} {method.Options.Selection.FunctionNames} "
                                + $"{site.HorizonSteps} {data}",
                            method.Options.Weights,
                            () => run(method)
                        )
                );
                onRunsDone?.Invoke(done.Count);
            }
        }
    }

    private static ComparedMethod Within(ComparedMethod method, double? seconds) =>
        method with
        {
            Options = method.Options with { TimeLimitSeconds = seconds ?? method.Options.TimeLimitSeconds },
        };

    private static int StepsRead(CaseTimeline timeline, MicrogridCase site, int loopSteps) =>
        (int)Math.Min(timeline.StepsAvailable, (long)site.HorizonSteps + Math.Max(0, loopSteps - 1));

    /// <summary>Edited copies of a case usually keep its name.</summary>
    private static IEnumerable<MicrogridCase> WithDistinctNames(IEnumerable<MicrogridCase> cases)
    {
        HashSet<string> taken = [];
        foreach (MicrogridCase site in cases)
        {
            string name = site.Name;
            for (int copy = 2; !taken.Add(name); copy++)
            {
                name = $"{site.Name} ({copy})";
            }

            yield return site with
            {
                Name = name,
            };
        }
    }
}
