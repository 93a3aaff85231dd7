using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

internal sealed class ExportCommand : Subcommand
{
    private readonly Argument<string> name = CaseArgument();
    private readonly Option<string> output = OutOption("FILE.mps", "The file to write");
    private readonly CaseOptions caseOptions;

    public ExportCommand()
        : base("export", "Write one horizon as a MILP that any solver reads")
    {
        output.Required = true;
        Add(name);
        Add(output);
        caseOptions = new(this, hasHorizon: true);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        Engine.Export(
            caseOptions.Load(parsed, parsed.GetRequiredValue(name)),
            parsed.GetRequiredValue(output),
            caseOptions.Start(parsed)
        );
        return ExitCode.Success;
    }
}
