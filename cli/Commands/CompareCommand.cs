using System.CommandLine;
using MicrogridEngine.Comparing;

namespace MicrogridEngine.Cli.Commands;

internal sealed class CompareCommand : Subcommand
{
    private readonly Argument<string> name = CaseArgument();
    private readonly Option<string[]> controllers = new("--controllers", "--controller") { HelpName = "LIST", Description = $"Separated by commas [default: {string.Join(',', ControllerComparison.All)}]" };
    private readonly Option<string> output = OutOption("DIR", "The folder for the table, and for a folder per run");
    private readonly RunOptions runOptions;
    private readonly CaseOptions caseOptions;
    private readonly SolverOptions solverOptions;

    public CompareCommand()
        : base("compare", "Run a case under MPC, under rules and with perfect foresight, side by side")
    {
        Add(name);
        Add(controllers);
        Add(output);
        (runOptions, caseOptions, solverOptions) = (new(this), new(this), new(this));
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        SolveOptions solve = solverOptions.Read(parsed) with { Start = caseOptions.Start(parsed) };
        MicrogridCase site = caseOptions.Load(parsed, parsed.GetRequiredValue(name));
        string[] names = parsed.GetValue(controllers) is { Length: > 0 } given ? [.. given.SelectMany(list => list.Split(',', StringSplitOptions.TrimEntries))] : ControllerComparison.All;
        SimulationOptions options = runOptions.Read(parsed, site, solve, parsed.GetValue(output));
        ControllerComparison comparison = new(site, options, names);
        terminal.Warn(comparison.Warnings);

        ComparisonTable table = terminal.ShowsProgress
            ? terminal.WithProgressBar(site.Name, comparison.StepsInAll, show => comparison.Run(show, cancellation))
            : comparison.Run(onStepsDone: null, cancellation);
        if (options.OutputFolder is { } folder)
        {
            table.Save(Path.Combine(folder, "controllers"));
        }

        // There are more figures than runs, so a terminal has room for the table only on its side.
        terminal.PrintTable(
            [site.Name, .. table.Rows.Select(row => row.Name)],
            table.Headings.Select((heading, column) => (string[])[heading, .. table.Rows.Select(row => Terminal.Number(row.Figures[column]))]));
        terminal.Print($"adjusted_cost values the change in stored energy at {Terminal.Number(comparison.StoredPrice.PerKwh)} per kWh.");
        if (table.Rows.Length < names.Distinct().Count())
        {
            terminal.Warn("Stopped early: only the runs that finished are compared.");
        }

        return ExitCode.Success;
    }
}
