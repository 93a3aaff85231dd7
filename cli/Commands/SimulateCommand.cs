using System.CommandLine;
using MicrogridEngine.Operation;

namespace MicrogridEngine.Cli.Commands;

internal sealed class SimulateCommand : Subcommand
{
    private const string Mpc = "mpc";

    private readonly Argument<string> name = CaseArgument();
    private readonly Option<int?> steps = new("--steps") { HelpName = "N", Description = "The number of steps to run" };
    private readonly Option<double?> days = new("--days") { HelpName = "D", Description = "The number of 24-hour days to run" };
    private readonly Option<string> forecast = new("--forecast") { HelpName = "NAME", Description = "persistence or perfect", DefaultValueFactory = _ => Forecasters.Default };
    private readonly Option<string> controller = new("--controller") { HelpName = "NAME", Description = "Model predictive control is the only one", DefaultValueFactory = _ => Mpc };
    private readonly Option<string> output = OutOption("DIR", "The folder for summary.json, dispatch.csv and report.html");
    private readonly PlotOption plot;
    private readonly CaseOptions caseOptions;
    private readonly SolverOptions solverOptions;

    public SimulateCommand()
        : base("simulate", "Run a case in closed loop: plan on forecasts, then meet what happens")
    {
        Add(name);
        Add(steps);
        Add(days);
        Add(forecast);
        Add(controller);
        Add(output);
        (plot, caseOptions, solverOptions) = (new(this), new(this), new(this));
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        if (parsed.GetRequiredValue(controller) is not Mpc and var other)
        {
            throw new InputException($"--controller: {Wording.Quoted(other)} is not available. Choose {Mpc}.");
        }

        SolveOptions solve = solverOptions.Read(parsed) with { Start = caseOptions.Start(parsed) };
        MicrogridCase site = caseOptions.Load(parsed, parsed.GetRequiredValue(name));
        SimulationOptions options = new() { Steps = Length(parsed, site), Forecast = parsed.GetRequiredValue(forecast), Solve = solve, OutputFolder = parsed.GetValue(output) };
        Action writeReport = ReportCommand.ForRun(options.OutputFolder, site.Name, plot.Path(parsed));
        Simulation simulation = new(site, options);
        terminal.Warn(simulation.Warnings);

        SimulationSummary summary = terminal.ShowsProgress
            ? terminal.WithProgressBar(site.Name, options.Steps, advance => simulation.Run(_ => advance(), cancellation))
            : simulation.Run(cancellation: cancellation);

        terminal.PrintTable([site.Name, ""], summary.Figures().Select(figure => new[] { figure.Name, Terminal.Number(figure.Value) }));
        if (summary.Emergencies > 0)
        {
            terminal.Warn($"{Wording.Count(summary.Emergencies, "step")} needed emergency dispatch, and {Terminal.Number(summary.UnservedKwh)} kWh of critical load went unserved.");
        }

        if (summary.Steps < options.Steps)
        {
            terminal.Warn($"Stopped after {summary.Steps} of {Wording.Count(options.Steps, "step")}.");
        }

        writeReport();
        return ExitCode.Success;
    }

    private int Length(ParseResult parsed, MicrogridCase site) => (parsed.GetValue(steps), parsed.GetValue(days)) switch
    {
        ({ } count, null) => count,
        (null, > 0 and < double.PositiveInfinity and { } length) => site.StepsCovering(length * TimeSpan.MinutesPerDay),
        (null, { } length) => throw new InputException($"--days: must be a positive number, not {Wording.Number(length)}."),
        _ => throw new InputException("Give the run's length by exactly one of --steps and --days."),
    };
}
