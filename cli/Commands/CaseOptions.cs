using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

/// <summary>The options that say which data a case is read with, and from when.</summary>
internal sealed class CaseOptions
{
    private readonly Option<string[]> series = new("--series")
    {
        HelpName = "FILE",
        Description = "A series file to use in place of the case's; repeatable",
    };
    private readonly Option<string> start = new("--start")
    {
        HelpName = "TIME",
        Description = "When step 0 begins, in ISO 8601 [default: the case's start]",
    };
    private readonly Option<double?>? days;

    /// <param name="command">The command that gets the options.</param>
    /// <param name="startDescription">The help for <c>--start</c>, if not the usual one.</param>
    /// <param name="hasHorizon">Whether the command works on one horizon, which <c>--days</c> may then set.</param>
    public CaseOptions(Command command, string? startDescription = null, bool hasHorizon = false)
    {
        start.Description = startDescription ?? start.Description;
        command.AddOptions(series, start);
        if (hasHorizon)
        {
            days = new("--days")
            {
                HelpName = "D",
                Description = "Take this many 24-hour days as one horizon [default: the case's horizon]",
            };
            command.Add(days);
        }
    }

    /// <summary>A file, or else the bundled example of that name.</summary>
    public MicrogridCase Load(ParseResult parsed, string name)
    {
        string[]? files = parsed.GetValue(series) is { Length: > 0 } given ? given : null;
        MicrogridCase site =
            File.Exists(name) || !BundledExamples.Names.Contains(name) ? MicrogridCase.Load(name, files)
            : files is null ? BundledExamples.Load(name)
            : BundledExamples.Load(name) with { Series = SeriesSet.Load(files) };
        return days is not null && parsed.GetValue(days) is { } length
            ? site with
            {
                HorizonSteps = site.StepsInDays(length, days.Name),
            }
            : site;
    }

    public Timestamp? Start(ParseResult parsed) => Time(parsed, start);

    public static Timestamp? Time(ParseResult parsed, Option<string> option)
    {
        try
        {
            return parsed.GetValue(option) is { } text ? Timestamp.Parse(text) : null;
        }
        catch (InputException error)
        {
            throw new InputException($"{option.Name}: {error.Message}", error);
        }
    }
}
