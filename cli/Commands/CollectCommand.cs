using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

internal sealed class CollectCommand : Subcommand
{
    private readonly Argument<string[]> cases = new("CASE")
    {
        Description = "Case files, or bundled examples' names",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> output = OutOption("DIR", "The folder for the samples, a file for each horizon");
    private readonly Option<int> horizons = new("--horizons")
    {
        HelpName = "N",
        Description = "How many horizons to spread over each case's series",
        DefaultValueFactory = _ => 100,
    };
    private readonly Option<string> kind = new("--for")
    {
        HelpName = "KIND",
        Description = $"{TrainingSamples.Duals}, or {TrainingSamples.Cmp} for the classifier",
        DefaultValueFactory = _ => TrainingSamples.Duals,
    };
    private readonly CaseOptions caseOptions;
    private readonly SolverOptions solverOptions;

    public CollectCommand()
        : base("collect", "Write samples to train the paper's networks on")
    {
        output.Required = true;
        Add(cases);
        this.AddOptions(output, horizons, kind);
        (caseOptions, solverOptions) = (new(this), new(this, "oracle"));
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        (SolveOptions options, string folder, int count) = (
            solverOptions.Read(parsed),
            parsed.GetRequiredValue(output),
            parsed.GetValue(horizons)
        );
        OptionRule.Require(count >= 1, "horizons", "1 or more", count);
        string[] names = parsed.GetRequiredValue(cases),
            stems = Array.ConvertAll(names, name => Path.GetFileNameWithoutExtension(name));
        if (
            stems.CountBy(stem => stem, StringComparer.OrdinalIgnoreCase).FirstOrDefault(stem => stem.Value > 1).Key is
            { } twice
        )
        {
            throw new InputException(
                $"Two cases are called {Wording.Quoted(twice)}, so their samples would replace each other."
            );
        }

        (MicrogridCase Site, Timestamp? Start, string Path)[] jobs =
        [
            .. names
                .Select(name => caseOptions.Load(parsed, name))
                .SelectMany(
                    (site, index) =>
                        Comparison
                            .Starts(site, count, from: caseOptions.Start(parsed))
                            .Select(
                                (start, horizon) =>
                                    (
                                        site,
                                        start,
                                        Path.Combine(
                                            folder,
                                            $"{stems[index]}-{parsed.GetRequiredValue(kind)}-{horizon:D5}.safetensors"
                                        )
                                    )
                            )
                ),
        ];
        int[] written = new int[jobs.Length];
        int samples = terminal.WithProgress("horizons", jobs.Length, Collect);
        terminal.Print(
            $"Wrote {Wording.Count(samples, "sample")} from "
                + $"{Wording.Count(written.Count(some => some > 0), "horizon")} to {folder}."
        );
        if (cancellation.IsCancellationRequested)
        {
            terminal.Warn("Stopped early: only the horizons that finished are written.");
        }

        return ExitCode.Success;

        int Collect(Action<int> onDone)
        {
            int done = 0;
            new Workers(options.ThreadCount).Run(jobs.Length, job =>
            {
                try
                {
                    // Each horizon has a seed of its own, so that their random choices differ.
                    SolveOptions own = options with
                    {
                        Start = jobs[job].Start,
                        Threads = 1,
                        Seed = (options.Seed + job) & int.MaxValue,
                    };
                    written[job] = cancellation.IsCancellationRequested
                        ? 0
                        : TrainingSamples.Collect(
                            jobs[job].Site,
                            jobs[job].Path,
                            parsed.GetRequiredValue(kind),
                            own,
                            cancellation
                        );
                    onDone(Interlocked.Increment(ref done));
                }
                catch (OperationCanceledException)
                {
                    // The files already written are whole.
                }
            });
            return written.Sum();
        }
    }

    /// <summary>
    /// How many horizons a case gives is not known until it is read, so these are all its samples in the folder.
    /// </summary>
    protected override IEnumerable<NamedFile> Outputs(ParseResult parsed)
    {
        string folder = parsed.GetRequiredValue(output);
        string[] beginnings = Array.ConvertAll(parsed.GetRequiredValue(cases), name =>
            $"{Path.GetFileNameWithoutExtension(name)}-{parsed.GetRequiredValue(kind)}-"
        );
        return ForOut(
            (Directory.Exists(folder) ? Directory.GetFiles(folder, "*.safetensors") : []).Where(path =>
                Array.Exists(beginnings, beginning =>
                    Path.GetFileName(path).StartsWith(beginning, StringComparison.OrdinalIgnoreCase)
                )
            )
        );
    }
}
