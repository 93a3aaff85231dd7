using System.CommandLine;
using MicrogridEngine.Reports;

namespace MicrogridEngine.Cli.Commands;

internal sealed class AssessCommand : Subcommand
{
    private const string NoController = "none";

    private static readonly AssessmentOptions Defaults = new();

    private readonly Argument<string> caseName = CaseArgument();
    private readonly Option<string> output = OutOption("FILE", $"The page [default: {RunFolder.PageName}]");
    private readonly Option<string> figures = new("--figures")
    {
        HelpName = "NEW",
        Description = "Also write the page's figures, as JSON",
    };
    private readonly Option<string> currency = CurrencyOption();
    private readonly Option<string[]> without = new("--without")
    {
        HelpName = "LIST",
        Description = "The devices that the site lacked before [default: those to size, or all that supply power]",
    };
    private readonly Option<string> controller = new("--controller")
    {
        HelpName = "NAME",
        Description = $"What runs the site: {string.Join(", ", ControlLoop.Controllers)}, or {NoController}",
        DefaultValueFactory = _ => Defaults.Controller!,
    };
    private readonly PeriodOptions period;

    public AssessCommand()
        : base("assess", "Write the owner's report: bills, savings, what to build, and outages")
    {
        Add(caseName);
        this.AddOptions(output, figures, currency, without, controller);
        period = new(this, "The 24-hour days to assess", Defaults.TimeLimitSeconds);
    }

    public static Option<string> CurrencyOption() =>
        new("--currency") { HelpName = "SIGN", Description = "What the page puts before money, such as $ or CHF" };

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        AssessmentOptions options = new()
        {
            Start = period.Case.Start(parsed),
            Days = parsed.GetValue(period.Days),
            Controller = parsed.GetValue(controller) is not NoController and var chosen ? chosen : null,
            Without = CompareCommand.Listed(parsed, without) ?? [],
            Currency = parsed.GetValue(currency) ?? "",
            TimeLimitSeconds = parsed.GetValue(period.TimeLimit),
            Threads = parsed.GetValue(period.Threads),
        };
        MicrogridCase site = period.Case.Load(parsed, parsed.GetRequiredValue(caseName));
        Assessment assessment = terminal.WithProgress(site.Name, 100, show =>
            Assessment.Run(site, options, show, cancellation)
        );
        terminal.Warn(assessment.Warnings);
        Report report = Report.Of(assessment);
        report.SaveHtml(Page(parsed));
        if (parsed.GetValue(figures) is { } path)
        {
            assessment.Save(path);
        }

        terminal.Print(report.Sentences);
        terminal.Errors.WriteLine($"Wrote {Wording.Inert(Page(parsed))}.");
        return ExitCode.Success;
    }

    protected override IEnumerable<NamedFile> Outputs(ParseResult parsed) =>
        [.. ForOut([Page(parsed)]), .. Named(parsed, figures.Name)];

    private string Page(ParseResult parsed) => ReportCommand.PageAt(parsed.GetValue(output) ?? RunFolder.PageName);
}
