using System.CommandLine;
using MicrogridEngine.Reports;

namespace MicrogridEngine.Cli.Commands;

/// <summary>The option that asks for a picture of what a command found.</summary>
internal sealed class PlotOption
{
    private readonly Option<string> plot = new("--plot")
    {
        HelpName = "FILE",
        Description = "Draw the charts, in a .png or .svg file",
    };

    public PlotOption(Command command) => command.Add(plot);

    /// <summary>The picture's path, if one is asked for.</summary>
    /// <exception cref="InputException">It names no kind of picture that can be drawn.</exception>
    public string? Path(ParseResult parsed)
    {
        string? path = parsed.GetValue(plot);

        // Only the error matters here: it refuses an unknown extension before any work is done.
        _ = path is not null && PlotName.IsPng(path);
        return path;
    }
}
