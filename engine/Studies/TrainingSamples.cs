using MicrogridEngine.Common;
using MicrogridEngine.Learning;
using MicrogridEngine.Research;
using MicrogridEngine.Solving;

namespace MicrogridEngine.Studies;

/// <summary>Makes the samples that the networks are trained on.</summary>
internal static class TrainingSamples
{
    public const string Duals = "duals",
        Cmp = "cmp";

    /// <summary>
    /// Solves one horizon's root, and writes each iteration's graph with its labels as a safetensors file. Returns the
    /// number of iterations written.
    /// </summary>
    /// <param name="site">The case.</param>
    /// <param name="path">The file. It is not written if there is no sample.</param>
    /// <param name="kind"><c>duals</c> for the networks that predict duals, or <c>cmp</c> for the classifier.</param>
    /// <param name="options">
    /// The start, seed, time limit and how candidates are made. The method, the gap and any selector do not count.
    /// </param>
    /// <param name="cancellation">Stops it, with nothing written.</param>
    /// <exception cref="InputException">The case or an option is not valid, or the file cannot be written.</exception>
    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    public static int Collect(
        MicrogridCase site,
        string path,
        string kind = Duals,
        SolveOptions? options = null,
        CancellationToken cancellation = default
    )
    {
        options ??= new();
        var file = new SafeTensors();
        using SampleRecorder recorder = kind switch
        {
            Duals => new DualSampleRecorder(file, options.Selection),
            Cmp => new ChoiceSampleRecorder(file, SolverTable.Find(options)),
            _ => throw new InputException(
                $"for: {Wording.Quoted(kind)} is not a kind of sample. Choose {Duals} or {Cmp}."
            ),
        };
        CaseSolver.Solve(
            site,
            options with
            {
                Method = "oracle",
                RootOnly = true,
                Gap = 1e-6,
                Explains = false,
                Selection = options.Selection with { Chooser = recorder },
            },
            cancellation
        );
        cancellation.ThrowIfCancellationRequested();
        if (recorder.Count > 0)
        {
            SampleRecorder.Describe(file, kind, site.Name, recorder.Count);
            file.Write(path);
        }

        return recorder.Count;
    }
}
