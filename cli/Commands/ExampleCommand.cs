using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

internal sealed class ExampleCommand : Subcommand
{
    private readonly Argument<string?> name = new("NAME")
    {
        Arity = ArgumentArity.ZeroOrOne,
        Description = "The example to write out",
    };
    private readonly Option<string> output = OutOption(
        "DIR",
        "The folder for its case and series [default: the working folder]"
    );
    private readonly Option<bool> force = new("--force") { Description = "Replace files that differ from the example" };
    private readonly Option<int?> homes = new("--homes")
    {
        HelpName = "N",
        Description = $"The fleet's homes [default: {BundledExamples.FleetHomes}]",
    };
    private readonly Option<int?> seed = new("--seed")
    {
        HelpName = "N",
        Description = "The seed from which the fleet is drawn [default: 0]",
    };
    private readonly Option<int?> days = new("--days")
    {
        HelpName = "D",
        Description = $"The fleet's days of data; one solve needs 1 [default: {BundledExamples.FleetDays}]",
    };

    public ExampleCommand()
        : base("example", "List the bundled examples, or write one out to edit")
    {
        Add(name);
        this.AddOptions(output, force, homes, seed, days);
    }

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        string? chosen = parsed.GetValue(name);
        if (
            chosen != BundledExamples.FleetName
            && Array.Find([homes, seed, days], option => parsed.GetValue(option) is not null) is { } misplaced
        )
        {
            throw new InputException(
                $"{misplaced.Name}: is only for the example {Wording.Quoted(BundledExamples.FleetName)}."
            );
        }

        if (chosen is not null)
        {
            MicrogridCase site =
                chosen == BundledExamples.FleetName
                    ? BundledExamples.Fleet(
                        parsed.GetValue(homes) ?? BundledExamples.FleetHomes,
                        parsed.GetValue(seed) ?? 0,
                        parsed.GetValue(days) ?? BundledExamples.FleetDays
                    )
                    : BundledExamples.Load(chosen);
            terminal.Print(BundledExamples.WriteOut(site, parsed.GetValue(output) ?? "", parsed.GetValue(force)));
        }
        else if (parsed.GetValue(output) is not null)
        {
            throw new InputException($"--out: name the example to write: {Wording.List(BundledExamples.Names)}.");
        }
        else
        {
            terminal.PrintTable(
                ["example", "site"],
                BundledExamples.All.Select(example => new[] { example.Name, example.Description }),
                textColumns: 2
            );
        }

        return ExitCode.Success;
    }
}
