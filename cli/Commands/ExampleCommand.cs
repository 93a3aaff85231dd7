using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

internal sealed class ExampleCommand : Subcommand
{
    private readonly Argument<string?> name = new("NAME") { Arity = ArgumentArity.ZeroOrOne, Description = "The example to write out" };
    private readonly Option<string> output = OutOption("DIR", "The folder for its case and series [default: the working folder]");
    private readonly Option<bool> force = new("--force") { Description = "Replace files that differ from the example" };

    public ExampleCommand()
        : base("example", "List the bundled examples, or write one out to edit")
    {
        Add(name);
        Add(output);
        Add(force);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        if (parsed.GetValue(name) is { } chosen)
        {
            Array.ForEach(BundledExamples.WriteOut(chosen, parsed.GetValue(output) ?? "", parsed.GetValue(force)), terminal.Print);
        }
        else if (parsed.GetValue(output) is not null)
        {
            throw new InputException($"--out: name the example to write: {Wording.List(BundledExamples.Names)}.");
        }
        else
        {
            terminal.PrintTable(["example", "site"], BundledExamples.All.Select(example => new[] { example.Name, example.Description }), textColumns: 2);
        }

        return ExitCode.Success;
    }
}
