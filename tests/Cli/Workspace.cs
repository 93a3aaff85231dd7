using System.Text.Json.Nodes;
using MicrogridEngine.Cli;

namespace MicrogridEngine.Tests.Cli;

/// <summary>Gives each test an empty working folder in which to run the program, in this process.</summary>
[NonParallelizable]
public abstract class Workspace
{
    private string previous = "";
    private DirectoryInfo folder = null!;

    [SetUp]
    public void Enter()
    {
        (previous, folder) = (Environment.CurrentDirectory, Directory.CreateTempSubdirectory("microgrid-test-"));
        Environment.CurrentDirectory = folder.FullName;
    }

    [TearDown]
    public void Leave()
    {
        Environment.CurrentDirectory = previous;
        folder.Delete(recursive: true);
    }

    /// <summary>Runs a command whose arguments hold no spaces.</summary>
    protected static Outcome Microgrid(string arguments, bool watched = false, CancellationToken cancellation = default)
    {
        using StringWriter output = new(),
            errors = new();
        ExitCode code = CommandLine.Run(
            arguments.Split(' ', StringSplitOptions.RemoveEmptyEntries),
            new Terminal(output, errors, watched),
            cancellation
        );
        return new((int)code, output.ToString(), errors.ToString());
    }

    protected static void Succeeds(string arguments)
    {
        Outcome outcome = Microgrid(arguments);
        Assert.That(outcome.Code, Is.Zero, $"{arguments}\n{outcome.Errors}");
    }

    protected static JsonNode Json(string path) => JsonNode.Parse(File.ReadAllText(path))!;

    protected sealed record Outcome(int Code, string Output, string Errors);
}
