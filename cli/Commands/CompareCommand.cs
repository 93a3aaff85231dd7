using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

internal sealed class CompareCommand : Subcommand
{
    private static readonly string[] TableNames = ["controllers.json", "controllers.csv", "controllers.md"];

    private readonly Argument<string[]> cases = new("CASE")
    {
        Description = "A case file, or a bundled example's name; several, when comparing methods",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string[]> controllers = new("--controllers", "--controller")
    {
        HelpName = "LIST",
        Description = $"Separated by commas [default: {string.Join(',', ControllerComparison.All)}]",
    };
    private readonly Option<string> output = OutOption(
        "DIR",
        "The folder for the tables, and for the runs or the plots"
    );
    private readonly MethodsComparer methods;
    private readonly RunOptions runOptions;
    private readonly CaseOptions caseOptions;
    private readonly SolverOptions solverOptions;

    public CompareCommand()
        : base("compare", "Set controllers side by side (MPC, rules, hindsight), or methods")
    {
        Add(cases);
        Add(controllers);
        methods = new(this);
        Add(output);
        (runOptions, caseOptions, solverOptions) = (new(this), new(this), new(this));
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        bool ofMethods = methods.IsAskedFor(parsed);
        SolveOptions solve = solverOptions.Read(parsed, isChecked: !ofMethods) with
        {
            Start = caseOptions.Start(parsed),
        };
        string[] names = parsed.GetValue(cases) is { Length: > 0 } given ? given : methods.DefaultCases(parsed);
        string? fault =
            names.Length == 0 ? "A CASE is needed. See 'microgrid compare --help'."
            : !ofMethods && names.Length > 1
                ? "Controllers are compared on one case. To compare methods on several, give --methods."
            : ofMethods && Listed(parsed, controllers) is not null
                ? "Compare either --controllers or --methods, not both."
            : ofMethods && solve.Method != new SolveOptions().Method
                ? $"--method {solve.Method} would not be used. List it in --methods."
            : null;
        MicrogridCase[] sites = fault is null
            ? Array.ConvertAll(names, name => caseOptions.Load(parsed, name))
            : throw new InputException(fault);
        if (ofMethods)
        {
            methods.Run(
                parsed,
                sites,
                solve,
                runOptions,
                new() { OutputFolder = parsed.GetValue(output) },
                terminal,
                cancellation
            );
        }
        else
        {
            CompareControllers(parsed, sites[0], solve, terminal, cancellation);
        }

        return ExitCode.Success;
    }

    /// <summary>The names that an option lists, or null if it is not given.</summary>
    public static string[]? Listed(ParseResult parsed, Option<string[]> option) =>
        parsed.GetValue(option) is { Length: > 0 } given
            ? [.. given.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries)).Distinct()]
            : null;

    // Each controller's folder is checked when its simulation is made, which is before any run.
    protected override IEnumerable<NamedFile> Outputs(ParseResult parsed) =>
        parsed.GetValue(output) is not { } folder
            ? []
            : ForOut(
                (methods.IsAskedFor(parsed) ? MethodsComparer.FileNames : TableNames).Select(name =>
                    Path.Combine(folder, name)
                )
            );

    protected override IEnumerable<NamedFile> OtherInputs(ParseResult parsed) => methods.WeightsFiles(parsed);

    private void CompareControllers(
        ParseResult parsed,
        MicrogridCase site,
        SolveOptions solve,
        Terminal terminal,
        CancellationToken cancellation
    )
    {
        SimulationOptions options = runOptions.Read(parsed, site, solve, parsed.GetValue(output));
        ControllerComparison comparison = new(site, options, Listed(parsed, controllers));
        int warned = comparison.Warnings.Length;
        terminal.Warn(comparison.Warnings);

        ComparisonTable table = terminal.WithProgress(site.Name, comparison.StepsInAll, show =>
            comparison.Run(show, cancellation)
        );
        if (options.OutputFolder is { } folder)
        {
            table.Save(Path.Combine(folder, "controllers"));
        }

        // There are more figures than runs, so the table is transposed to fit a terminal.
        terminal.PrintTable(
            [site.Name, .. table.Rows.Select(row => row.Name)],
            table.Headings.Select(heading =>
                (string[])[heading, .. table.Rows.Select(row => Terminal.Number(row.Figures[heading]))]
            )
        );
        terminal.Print(
            "adjusted_cost values the change in stored energy at "
                + $"{Terminal.Number(comparison.StoredPrice.PerKwh)} per kWh."
        );
        if (comparison.SavingsFrom is { } plain)
        {
            terminal.Print($"share_of_saving_percent counts from {plain} (0) to hindsight (100).");
        }

        terminal.Warn(comparison.Warnings.Skip(warned));
        if (cancellation.IsCancellationRequested)
        {
            terminal.Warn("Stopped early: only the runs that finished are compared.");
        }
    }
}
