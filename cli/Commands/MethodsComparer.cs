using System.CommandLine;
using MicrogridEngine.Reports;

namespace MicrogridEngine.Cli.Commands;

/// <summary>The part of the <c>compare</c> command that compares solution methods.</summary>
internal sealed class MethodsComparer
{
    private readonly Option<string[]> methods = new("--methods")
    {
        HelpName = "LIST",
        Description = "Compare these methods, separated by commas; METHOD=FILE gives one its own weights",
    };
    private readonly Option<bool> paper = new("--paper")
    {
        Description = "Compare the paper's methods on fixed horizons, beside its figures",
    };
    private readonly Option<int?> horizons = new("--horizons")
    {
        HelpName = "N",
        Description = "The horizons of each case, spread over its series [default: 1]",
    };
    private readonly Option<int?> loops = new("--loops")
    {
        HelpName = "N",
        Description = "The closed loops of each case, each of --steps or --days [default: 1]",
    };
    private readonly Option<double?> stepLimit = new("--step-limit")
    {
        HelpName = "SECONDS",
        Description = "The most time for a step of those loops [default: --time-limit]",
    };

    public MethodsComparer(Command command) => command.AddOptions(Options);

    /// <summary>Every file that a comparison writes or removes in its folder.</summary>
    public static string[] FileNames =>
        [.. ComparisonPlan.FileNames, "iterations.png", "seconds.png", "convergence.png"];

    private Option[] Options => [methods, paper, horizons, loops, stepLimit];

    public bool IsAskedFor(ParseResult parsed)
    {
        bool asked = parsed.GetValue(paper) || parsed.GetValue(methods) is { Length: > 0 };
        return asked || Array.Find(Options, option => parsed.GetResult(option) is { Implicit: false }) is not { } stray
            ? asked
            : throw new InputException($"{stray.Name} is for comparing methods. Give --methods or --paper too.");
    }

    public IEnumerable<NamedFile> WeightsFiles(ParseResult parsed) =>
        (CompareCommand.Listed(parsed, methods) ?? []).SelectMany(
            name => name.Split('=', 2).Skip(1),
            (_, path) => new NamedFile(path, $"the weights {path}")
        );

    public string[] DefaultCases(ParseResult parsed) => parsed.GetValue(paper) ? PaperFigures.Sites : [];

    public void Run(
        ParseResult parsed,
        MicrogridCase[] cases,
        SolveOptions solve,
        RunOptions runOptions,
        ComparisonOptions options,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        bool asPaper = parsed.GetValue(paper);
        options = options with
        {
            Horizons = parsed.GetValue(horizons) ?? (asPaper ? PaperFigures.Horizons : 1),
            Start = solve.Start,
            ClosedLoop = runOptions.ReadForCases(parsed, cases, asPaper ? PaperFigures.LoopSteps : 0),
            Loops = parsed.GetValue(loops) ?? (asPaper ? PaperFigures.Loops : 1),
            StepSeconds = parsed.GetValue(stepLimit) ?? (asPaper ? PaperFigures.StepSeconds : null),
            Resume = runOptions.Resumes(parsed),
        };
        if (
            options.ClosedLoop is null
            && (parsed.GetValue(loops) is not null || parsed.GetValue(stepLimit) is not null)
        )
        {
            throw new InputException(
                "--loops and --step-limit are for closed loops. Give their length by --steps or --days."
            );
        }

        string[] names = CompareCommand.Listed(parsed, methods) ?? PaperFigures.Methods;
        ComparisonPlan plan = new(
            cases,
            Methods(names, solve with { Threads = solve.Threads ?? (asPaper ? 1 : null) }),
            options
        );
        terminal.Warn(plan.Warnings);
        MethodComparison comparison = terminal.WithProgress("Comparing", plan.RunsInAll, show =>
            plan.Run(show, cancellation)
        );
        Print(comparison, asPaper, terminal);
        terminal.Warn(comparison.Warnings.Except(plan.Warnings));
        if (options.OutputFolder is { } folder && !comparison.Roots.IsEmpty)
        {
            SaveExtras(comparison, asPaper, folder, terminal);
        }
    }

    /// <summary>
    /// Weights and selection options go to the methods that use them. If none does, all get them, so that validation
    /// reports the mistake.
    /// </summary>
    private static IEnumerable<ComparedMethod> Methods(string[] names, SolveOptions solve)
    {
        (string Name, Method Row, string? Weights)[] listed = Array.ConvertAll(names, name =>
            (name, MethodTable.Find(name.Split('=')[0]), name.Split('=', 2).ElementAtOrDefault(1))
        );
        (bool anySelects, bool anyLearns) = (
            listed.Any(method => method.Row.SelectsColumns),
            listed.Any(method => method.Row.Network is not null)
        );
        return listed.Select(method => new ComparedMethod(
            method.Name,
            solve with
            {
                Method = method.Row.Name,
                Selection = method.Row.SelectsColumns || !anySelects ? solve.Selection : new(),
                Weights = method.Weights ?? (method.Row.Network is not null || !anyLearns ? solve.Weights : null),
            }
        ));
    }

    private static void Print(MethodComparison comparison, bool asPaper, Terminal terminal)
    {
        foreach ((string title, string[] headings, string[][] rows) in MethodComparisonTables.Of(comparison, asPaper))
        {
            terminal.Print(title);
            terminal.PrintTable(headings, rows);
        }

        terminal.Print(MethodComparisonTables.Notes(comparison, asPaper));
    }

    private static void SaveExtras(MethodComparison comparison, bool asPaper, string folder, Terminal terminal)
    {
        if (asPaper)
        {
            ComparisonTable.SaveLines(
                Path.Combine(folder, "methods.md"),
                MethodComparisonTables.Markdown(comparison, besidePaper: true)
            );
        }

        try
        {
            ComparisonPlots.Save(comparison, folder);
        }
        catch (IOException noFont)
        {
            terminal.Warn(noFont.Message);
        }
    }
}
