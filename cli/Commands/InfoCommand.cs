using System.CommandLine;
using System.Runtime.InteropServices;

namespace MicrogridEngine.Cli.Commands;

internal sealed class InfoCommand()
    : Subcommand("info", "Show the version, and the methods, solvers and accelerators found")
{
    public static string Version => typeof(Engine).Assembly.GetName().Version!.ToString(3);

    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        terminal.Print(
            $"version       {Version}",
            $"runtime       {RuntimeInformation.FrameworkDescription}, " + $"{RuntimeInformation.RuntimeIdentifier}",
            $"methods       {string.Join(", ", Engine.Methods)}",
            $"solvers       {Listed(Engine.Solvers)}",
            $"accelerators  {Listed(Engine.Accelerators)}"
        );
        return ExitCode.Success;
    }

    private static string Listed(IReadOnlyDictionary<string, string> found) =>
        string.Join(", ", found.Select(entry => $"{entry.Key} ({entry.Value})"));
}
