using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

/// <summary>The options that say where forecasts come from.</summary>
internal sealed class ForecastOptions
{
    private readonly Option<string> name;
    private readonly Option<string> file = new("--forecast-file")
    {
        HelpName = "FILE",
        Description = "Your own forecasts: a series file with a column of kW per load or renewable",
    };

    public ForecastOptions(Command command, string choices)
    {
        name = new("--forecast")
        {
            HelpName = "NAME",
            Description = choices,
            DefaultValueFactory = _ => Forecasters.Var,
        };
        command.AddOptions(name, file);
    }

    public string Name(ParseResult parsed) => parsed.GetRequiredValue(name);

    public SeriesSet? Supplied(ParseResult parsed, MicrogridCase site) =>
        parsed.GetValue(file) is { } path ? SeriesSet.Load([path], site.TimeZone) : null;
}
