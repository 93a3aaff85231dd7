using System.CommandLine;
using System.Runtime.InteropServices;

namespace MicrogridEngine.Cli.Commands;

internal sealed class InfoCommand() : Subcommand("info", "Show the version, and the methods, solvers and accelerators found")
{
    public override ExitCode Run(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        terminal.Print($"version       {typeof(Engine).Assembly.GetName().Version?.ToString(3)}");
        terminal.Print($"runtime       {RuntimeInformation.FrameworkDescription}, {RuntimeInformation.RuntimeIdentifier}");
        terminal.Print($"methods       {string.Join(", ", Engine.Methods)}");
        terminal.Print($"solvers       {string.Join(", ", Engine.Solvers)}");
        terminal.Print($"accelerators  {string.Join(", ", Engine.Accelerators)}");
        return ExitCode.Success;
    }
}
