using System.CommandLine;

namespace MicrogridEngine.Cli.Commands;

internal static class CommandExtensions
{
    /// <summary>Adds options to a command. Its help lists them in this order.</summary>
    public static void AddOptions(this Command command, params Option[] options) => Array.ForEach(options, command.Add);
}
