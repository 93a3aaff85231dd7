using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

/// <summary>The options of every command that runs a case in closed loop.</summary>
internal sealed class RunOptions
{
    private readonly Option<int?> steps = new("--steps") { HelpName = "N", Description = "The number of steps to run" };
    private readonly Option<double?> days = new("--days")
    {
        HelpName = "D",
        Description = "The number of 24-hour days to run",
    };
    private readonly Option<bool> surprises = new("--surprises")
    {
        Description = "Learn of outages and of cars' arrivals only when they happen",
    };
    private readonly Option<bool> resume = new("--resume")
    {
        Description = "Carry on from the checkpoint in --out, if there is one",
    };
    private readonly ForecastOptions forecasts;

    public RunOptions(Command command)
    {
        command.AddOptions(steps, days);
        forecasts = new(command, $"{Forecasters.Var}, {Forecasters.Persistence} or {Forecasters.Perfect}");
        command.AddOptions(surprises, resume);
    }

    public SimulationOptions Read(ParseResult parsed, MicrogridCase site, SolveOptions solve, string? folder) =>
        Read(parsed, site, Length(parsed, site)) with
        {
            Solve = solve,
            OutputFolder = folder,
        };

    /// <summary>The options that runs of several cases share, or null for a length of 0 steps.</summary>
    public SimulationOptions? ReadForCases(ParseResult parsed, MicrogridCase[] cases, int defaultSteps)
    {
        int[] lengths =
            parsed.GetValue(steps) is null && parsed.GetValue(days) is null
                ? [defaultSteps]
                : [.. cases.Select(site => Length(parsed, site)).Distinct()];
        return lengths is not [int length]
                ? throw new InputException("--days: the cases' steps differ in length. Give --steps.")
            : length == 0 ? null
            : Read(parsed, cases[0], length);
    }

    public bool Resumes(ParseResult parsed) => parsed.GetValue(resume);

    private SimulationOptions Read(ParseResult parsed, MicrogridCase site, int length) =>
        new()
        {
            Steps = length,
            Forecast = forecasts.Name(parsed),
            SuppliedForecasts = forecasts.Supplied(parsed, site),
            Surprises = parsed.GetValue(surprises),
            Resume = Resumes(parsed),
        };

    private int Length(ParseResult parsed, MicrogridCase site) =>
        (parsed.GetValue(steps), parsed.GetValue(days)) switch
        {
            ({ } count, null) => count,
            (null, { } length) => site.StepsInDays(length, "--days"),
            _ => throw new InputException("Give the run's length by exactly one of --steps and --days."),
        };
}
