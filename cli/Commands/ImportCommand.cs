using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

internal sealed class ImportCommand : Subcommand
{
    private readonly Argument<string> file = new("FILE")
    {
        Description = "A MATPOWER .m file or a pandapower .json file",
    };
    private readonly Option<string> output = OutOption("CASE", "The case file to write");
    private readonly Option<string> root = new("--root")
    {
        HelpName = "BUS",
        Description = "The bus whose feeder to take [default: the one link to the grid]",
    };

    public ImportCommand()
        : base("import", "Make a case of a MATPOWER or pandapower feeder")
    {
        output.Required = true;
        Add(file);
        this.AddOptions(output, root);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        (string source, string target) = (parsed.GetRequiredValue(file), parsed.GetRequiredValue(output));
        NetworkImport import = NetworkImport.Load(source, parsed.GetValue(root));
        (MicrogridCase site, Network network) = (import.Case, import.Case.Network!);
        site.Save(target);
        terminal.Warn(import.Warnings);
        terminal.Print(
            $"{target}: {network.Lines.Length + 1} buses at a "
                + $"base of {Terminal.Number(network.BaseKv)} kV, "
                + $"with {Wording.Count(site.Loads.Length, "load")} of "
                + $"{Terminal.Number(site.Loads.Sum(load => load.PKw[0]))} kW in all."
        );
        return ExitCode.Success;
    }
}
