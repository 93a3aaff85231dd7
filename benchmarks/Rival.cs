using System.Diagnostics;
using System.Text.Json;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Another program that answers <c>solve CASE --gap G --out RESULT</c> with a result file that has its own
/// <c>seconds</c>.
/// </summary>
internal sealed class Rival(string[] command)
{
    public double Seconds(MicrogridCase site, double gap)
    {
        DirectoryInfo scratch = Directory.CreateTempSubdirectory("microgrid-");
        try
        {
            (string source, string target) = (
                Path.Combine(scratch.FullName, "case.json"),
                Path.Combine(scratch.FullName, "result.json")
            );
            site.Save(source);
            using Process run = Process.Start(
                new ProcessStartInfo(command[0], [.. command[1..], "solve", source, "--gap", $"{gap}", "--out", target])
                {
                    RedirectStandardOutput = true,
                }
            )!;
            run.StandardOutput.ReadToEnd();
            run.WaitForExit();
            using JsonDocument result = JsonDocument.Parse(
                run.ExitCode == 0
                    ? File.ReadAllText(target)
                    : throw new InputException($"--rival: it failed on {site.Name}.")
            );
            return result.RootElement.GetProperty("seconds").GetDouble();
        }
        finally
        {
            scratch.Delete(recursive: true);
        }
    }
}
