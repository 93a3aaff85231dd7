using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json;

namespace MicrogridEngine.Cli.Benching;

/// <summary>Has the Python package time PyTorch on the same weights, batches and threads.</summary>
internal sealed class PyTorchTimer(string python, int threads, double seconds)
{
    /// <summary>Why it could not be timed. It is not tried again.</summary>
    public string? Obstacle { get; private set; }

    /// <summary>
    /// The seconds for a batch: as M separate graphs in one call, and with what they share computed once.
    /// </summary>
    public (double Batched, double Shared)? Time(GnnWeights weights, GraphBatch[] batches)
    {
        if (Obstacle is not null)
        {
            return null;
        }

        DirectoryInfo folder = Directory.CreateTempSubdirectory("microgrid-");
        try
        {
            (string weightsFile, string batchesFile) = (
                Path.Combine(folder.FullName, "weights.safetensors"),
                Path.Combine(folder.FullName, "batches.safetensors")
            );
            weights.ToFile().Write(weightsFile);
            SampleFile(batches).Write(batchesFile);
            return Run(
                "-m",
                "microgrid_engine.learn",
                "time",
                batchesFile,
                "--weights",
                weightsFile,
                "--threads",
                Wording.Number(threads),
                "--seconds",
                Wording.Number(2 * seconds)
            );
        }
        catch (Exception error) when (error is Win32Exception or JsonException)
        {
            Obstacle =
                error is Win32Exception
                    ? $"{Wording.Quoted(python)} could not be started"
                    : $"{Wording.Quoted(python)} printed no timing";
            return null;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static SafeTensors SampleFile(GraphBatch[] batches)
    {
        SafeTensors file = new();
        foreach ((int index, GraphBatch batch) in batches.Index())
        {
            SampleRecorder.Write(file, index, batch);
        }

        SampleRecorder.Describe(file, TrainingSamples.Duals, "bench", batches.Length);
        return file;
    }

    private (double, double)? Run(params string[] arguments)
    {
        using Process process = Process.Start(
            new ProcessStartInfo(python, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        if (process.ExitCode != 0)
        {
            Obstacle = errors
                .Result.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
                .LastOrDefault($"{Wording.Quoted(python)} exited with {process.ExitCode}");
            return null;
        }

        using JsonDocument timing = JsonDocument.Parse(output);
        return (
            timing.RootElement.GetProperty("batched_seconds").GetDouble(),
            timing.RootElement.GetProperty("shared_seconds").GetDouble()
        );
    }
}
