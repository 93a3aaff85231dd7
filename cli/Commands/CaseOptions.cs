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

    public CaseOptions(Command command, string? startDescription = null)
    {
        start.Description = startDescription ?? start.Description;
        command.AddOptions(series, start);
    }

    /// <summary>A file, or else the bundled example of that name.</summary>
    public MicrogridCase Load(ParseResult parsed, string name)
    {
        string[]? files = parsed.GetValue(series) is { Length: > 0 } given ? given : null;
        if (File.Exists(name) || !BundledExamples.Names.Contains(name))
        {
            return MicrogridCase.Load(name, files);
        }

        MicrogridCase example = BundledExamples.Load(name);
        return files is null ? example : example with { Series = SeriesSet.Load(files) };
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
