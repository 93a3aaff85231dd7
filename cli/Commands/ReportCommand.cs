using System.CommandLine;
using MicrogridEngine.Reports;

namespace MicrogridEngine.Cli.Commands;

internal sealed class ReportCommand : Subcommand
{
    private readonly Argument<string> source = new("RESULT")
    {
        Description = "The file of a result or a study, or the folder of a simulation",
    };
    private readonly Option<string> output = OutOption(
        "FILE",
        "The HTML page [default: beside the result, unless --plot is given]"
    );
    private readonly PlotOption plot;

    public ReportCommand()
        : base("report", "Show a result or a simulation as a page or a picture")
    {
        Add(source);
        Add(output);
        plot = new(this);
    }

    /// <summary>
    /// Returns the action that writes a run's page and any picture, to be called once the run has ended.
    /// </summary>
    /// <exception cref="InputException">A picture is asked for, but the run has no folder to draw it from.</exception>
    public static Action ForRun(string? folder, string title, string? picture)
    {
        if (folder is null)
        {
            return picture is null
                ? () => { }
                : throw new InputException("--plot needs --out, since the picture is drawn from the run's folder.");
        }

        return () =>
        {
            Report report = Report.Load(folder, title);
            report.SaveHtml(PageIn(folder));
            if (picture is not null)
            {
                report.SavePlot(picture);
            }
        };
    }

    /// <summary>The page that a path names, which may be its folder.</summary>
    public static string PageAt(string path) =>
        Directory.Exists(path) || Path.EndsInDirectorySeparator(path) ? PageIn(path) : path;

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        (string path, string? picture) = (parsed.GetRequiredValue(source), plot.Path(parsed));
        Report report = Report.Load(path);
        string? page = Page(parsed);
        if (page is not null && RunReader.FolderOf(page) is not null)
        {
            throw new InputException($"--out: the page would replace {page}, which is a result. Choose another name.");
        }

        Save(page, report.SaveHtml);
        Save(picture, report.SavePlot);
        return ExitCode.Success;

        void Save(string? target, Action<string> save)
        {
            if (target is not null)
            {
                save(target);
                terminal.Errors.WriteLine($"Wrote {Wording.Inert(target)}.");
            }
        }
    }

    protected override IEnumerable<NamedFile> Outputs(ParseResult parsed) =>
        [.. ForOut(Page(parsed) is { } page ? [page] : []), .. Named(parsed, "--plot")];

    protected override IEnumerable<NamedFile> OtherInputs(ParseResult parsed) =>
        RunFolder
            .FilesIn(RunReader.FolderOf(parsed.GetRequiredValue(source)))
            .Where(path => Path.GetFileName(path) != RunFolder.PageName)
            .Select(path => new NamedFile(path, $"{path}, which is a result"));

    private static string PageIn(string folder) => Path.Combine(folder, RunFolder.PageName);

    private string? Page(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(source);
        string usual = RunReader.FolderOf(path) is { } folder ? PageIn(folder) : Path.ChangeExtension(path, ".html");
        string? page = parsed.GetValue(output) ?? (plot.Path(parsed) is null ? usual : null);
        return page is null ? null : PageAt(page);
    }
}
