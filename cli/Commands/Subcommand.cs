using System.CommandLine;
using System.CommandLine.Parsing;

namespace MicrogridEngine.Cli.Commands;

/// <summary>A command of the program. It reports bad input by throwing <see cref="InputException"/>.</summary>
internal abstract class Subcommand(string name, string description) : Command(name, description)
{
    private static readonly string[] OutputOptions = ["--state", "--out", "--plot"];

    public abstract ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation);

    /// <summary>
    /// Refuses to go on if a file that the command will write is one that it reads, or is written twice.
    /// </summary>
    /// <exception cref="InputException">It is.</exception>
    public void ProtectInputs(ParseResult parsed) =>
        InputGuard.Require(
            Outputs(parsed),
            parsed.CommandResult.Children.SelectMany(FilesReadFor).Concat(OtherInputs(parsed))
        );

    /// <summary>Every file that the command may write or remove. By default, those that its options name.</summary>
    protected virtual IEnumerable<NamedFile> Outputs(ParseResult parsed) => Named(parsed, OutputOptions);

    /// <summary>The files that it reads, beside its cases and those that options for a FILE or a PATH name.</summary>
    protected virtual IEnumerable<NamedFile> OtherInputs(ParseResult parsed) => [];

    /// <summary>The values of some options, where they are given.</summary>
    protected static IEnumerable<NamedFile> Named(ParseResult parsed, params string[] options) =>
        options.SelectMany(
            option =>
                parsed
                    .CommandResult.Children.OfType<OptionResult>()
                    .Where(given => given.Option.Name == option)
                    .SelectMany(given => given.Tokens),
            (option, token) => new NamedFile(token.Value, option)
        );

    protected static IEnumerable<NamedFile> ForOut(IEnumerable<string> paths) =>
        paths.Select(path => new NamedFile(path, "--out"));

    protected static Argument<string> CaseArgument() =>
        new("CASE") { Description = "A case file, or a bundled example's name" };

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

    private static IEnumerable<NamedFile> FilesReadFor(SymbolResult given) =>
        given.Tokens.SelectMany(token =>
            given switch
            {
                ArgumentResult { Argument.Name: "CASE" } => InputGuard.FilesOfCase(token.Value),
                ArgumentResult { Argument.Name: "FILE" or "RESULT" } =>
                [
                    new(token.Value, $"{token.Value}, which is read"),
                ],
                OptionResult { Option: { HelpName: "FILE" or "PATH", Name: var option } }
                    when !OutputOptions.Contains(option) =>
                [
                    new(token.Value, $"{token.Value}, which is read for {option}"),
                ],
                _ => [],
            }
        );
}
