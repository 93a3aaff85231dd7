using System.Diagnostics;
using System.Text.Json.Nodes;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// The packed <c>microgrid</c>. The <c>seconds</c> of its results include what a new process must still load and
/// compile.
/// </summary>
internal sealed class InstalledCommand(string program, SolveOptions options)
{
    /// <summary>The summed seconds of a set that one process solves.</summary>
    public double Together(CaseSet set) =>
        Seconds(folder =>
            set.Cases.Select(
                (site, index) =>
                {
                    string path = Path.Combine(folder, $"{index}.json");
                    site.Save(path);
                    return path;
                }
            )
        );

    /// <summary>The same with a new process for each horizon.</summary>
    public double Apart(CaseSet set) => set.Arguments.Sum(arguments => Seconds(_ => arguments));

    private double Seconds(Func<string, IEnumerable<string>> casesIn)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("microgrid-");
        try
        {
            string results = scratch.CreateSubdirectory("results").FullName + Path.DirectorySeparatorChar;
            string[] settings = ["--gap", $"{options.Gap}", "--threads", "1", "--ac-safe", "false", "--out", results];
            using Process run = Process.Start(program, ["solve", .. casesIn(scratch.FullName), .. settings]);
            run.WaitForExit();
            JsonNode[] answers =
            [
                .. Directory.GetFiles(results).Select(path => JsonNode.Parse(File.ReadAllText(path))!),
            ];
            return run.ExitCode == 0 && answers.All(answer => (string?)answer["status"] == "optimal")
                ? answers.Sum(answer => (double)answer["seconds"]!)
                : throw new InputException("--installed: it did not solve every case to the gap.");
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }
}
