using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

/// <summary>The options of a study that covers all of a case's data, unless it is told otherwise.</summary>
internal sealed class PeriodOptions
{
    public PeriodOptions(Command command, string daysDescription, double defaultSeconds)
    {
        Days.Description = $"{daysDescription} [default: all of the series]";
        TimeLimit.DefaultValueFactory = _ => defaultSeconds;
        command.Add(Days);
        Case = new(command);
        command.AddOptions(TimeLimit, Threads);
    }

    public CaseOptions Case { get; }

    public Option<double?> Days { get; } = new("--days") { HelpName = "D" };

    public Option<double> TimeLimit { get; } =
        new("--time-limit") { HelpName = "SECONDS", Description = "The most time for the whole study" };

    public Option<int?> Threads { get; } =
        new("--threads") { HelpName = "N", Description = "The most threads to use [default: all cores]" };
}
