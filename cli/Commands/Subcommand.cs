using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

/// <summary>A command of the program. It reports bad input by throwing <see cref="InputException"/>.</summary>
internal abstract class Subcommand(string name, string description) : Command(name, description)
{
    public abstract ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation);

    protected static Argument<string> CaseArgument() => new("CASE") { Description = "A case file, or a bundled example's name" };

    /// <summary>An empty path is most often a script's unset variable, and must not mean the working folder.</summary>
    protected static Option<string> OutOption(string helpName, string description)
    {
        Option<string> option = new("--out") { HelpName = helpName, Description = description };
        option.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: "" }])
            {
                result.AddError("--out is empty.");
            }
        });
        return option;
    }
}
