using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

internal sealed class SolveCommand : Subcommand
{
    private readonly Argument<string[]> cases = new("CASE")
    {
        Arity = ArgumentArity.OneOrMore,
        Description = "Case files, or bundled examples' names",
    };
    private readonly Option<string> output = OutOption(
        "PATH",
        "The result file, as JSON or as a .csv or .parquet table; "
            + "with several cases, or ending in /, a folder that gets one for each"
    );
    private readonly Option<bool> rootOnly = new("--root-only")
    {
        Description = "Stop at the root's bound, with no schedule",
    };
    private readonly Option<bool> emergency = new("--emergency")
    {
        Description = "Give an infeasible case its least harmful plan",
    };
    private readonly Option<bool> prices = new("--prices")
    {
        Description = "Find the price at each bus, and other marginal values",
    };
    private readonly PlotOption plot;
    private readonly CaseOptions caseOptions;
    private readonly SolverOptions solverOptions;

    public SolveCommand()
        : base("solve", "Schedule one horizon of each case")
    {
        Add(cases);
        this.AddOptions(output, rootOnly, emergency, prices);
        (plot, caseOptions, solverOptions) = (new(this), new(this, hasHorizon: true), new(this));
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string[] names = parsed.GetRequiredValue(cases);
        string?[] paths = parsed.GetValue(output) is { } path ? ResultPaths(names, path) : new string?[names.Length];
        string? picture = plot.Path(parsed);
        if (picture is not null && names.Length > 1)
        {
            throw new InputException("--plot draws one case. Solve them apart, or use report on each result.");
        }

        SolveOptions options = solverOptions.Read(parsed) with
        {
            Start = caseOptions.Start(parsed),
            RootOnly = parsed.GetValue(rootOnly),
            Emergency = parsed.GetValue(emergency),
            Prices = parsed.GetValue(prices),
        };

        // A bad case does not cost the others their results. After Ctrl-C, each case left reports that it has no
        // schedule.
        return names
            .Zip(paths, (name, resultPath) => CommandLine.Guarded(terminal, () =>
                {
                    MicrogridCase site = caseOptions.Load(parsed, name);
                    SolveResult result = Engine.Solve(site, options, cancellation);
                    if (resultPath is null)
                    {
                        ResultSummary.Print(terminal, site, result);
                    }
                    else
                    {
                        result.Save(resultPath);
                        if (ResultTable.WriterFor(resultPath) is not null)
                        {
                            // A table has no place for the status, objective and bound, so they are printed.
                            ResultSummary.PrintOutcome(terminal, site, result);
                        }
                    }

                    if (picture is not null && result.Schedule is not null)
                    {
                        Reports.Report.Of(result, site.Name).SavePlot(picture);
                    }

                    return Report(terminal, result, names.Length > 1 ? $"{name}: " : "");
                }))
            .Max();
    }

    protected override IEnumerable<NamedFile> Outputs(ParseResult parsed) =>
        [
            .. ForOut(parsed.GetValue(output) is { } path ? ResultPaths(parsed.GetRequiredValue(cases), path) : []),
            .. Named(parsed, "--plot"),
        ];

    private static string[] ResultPaths(string[] names, string path)
    {
        bool isFolder = names.Length > 1 || Path.EndsInDirectorySeparator(path);
        if (names.Length > 1 && ResultTable.WriterFor(path) is not null)
        {
            throw new InputException(
                $"--out: a table such as {path} holds one case. "
                    + "Solve the cases apart, or name a folder for their JSON results."
            );
        }

        string[] paths = isFolder
            ? [.. names.Select(name => Path.Combine(path, $"{Path.GetFileNameWithoutExtension(name)}.json"))]
            : [path];
        if (
            paths
                .Zip(names)
                .GroupBy(pair => pair.First, pair => pair.Second, FileIdentity.PathComparer)
                .FirstOrDefault(group => group.Count() > 1) is
            { } clash
        )
        {
            throw new InputException(
                $"--out: {string.Join(" and ", clash)} would share the "
                    + $"result file {clash.Key}. Rename one, or solve them apart."
            );
        }

        return paths;
    }

    private static ExitCode Report(Terminal terminal, SolveResult result, string prefix)
    {
        terminal.Warn(result.Warnings.Select(warning => prefix + warning));
        (ExitCode code, string? message) = result.Status switch
        {
            SolveStatus.Infeasible => (ExitCode.Infeasible, result.Message ?? "The case is infeasible."),
            SolveStatus.NoSchedule => (
                ExitCode.NoSchedule,
                result.Message ?? "The solve was stopped before it found a schedule."
            ),
            _ => (ExitCode.Success, result.Message),
        };
        if (code != ExitCode.Success)
        {
            terminal.Error(prefix + message);
        }
        else if (message is not null && !result.Warnings.Contains(message))
        {
            terminal.Warn(prefix + message);
        }

        return code;
    }
}
