using System.CommandLine;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Cases that are timed together: a folder's, or twenty horizons spread over the seasons and hours of a case with
/// a year of five-minute steps.
/// </summary>
internal sealed record CaseSet(string Name, MicrogridCase[] Cases)
{
    private const int Horizons = 20;
    private const int StepsApart = (18 * 288) + 103;

    /// <summary>By case, the arguments that name it to the command.</summary>
    public string[][] Arguments { get; private init; } = [];

    public static Argument<string[]> Argument() =>
        new("SETS")
        {
            Description = "Folders of cases, case files with a year of series, or names of bundled examples",
            DefaultValueFactory = _ => ["small", "medium", "large"],
        };

    public static MicrogridCase LoadOne(string source) =>
        File.Exists(source) ? MicrogridCase.Load(source) : BundledExamples.Load(source);

    public static CaseSet Load(string source)
    {
        if (Directory.Exists(source))
        {
            string[] paths = [.. Directory.GetFiles(source, "*.json").Order(StringComparer.Ordinal)];
            return paths.Length > 0
                ? new(new DirectoryInfo(source).Name, Array.ConvertAll(paths, path => MicrogridCase.Load(path)))
                {
                    Arguments = Array.ConvertAll(paths, path => new[] { path }),
                }
                : throw new InputException($"{source}: holds no .json case.");
        }

        MicrogridCase site = LoadOne(source);
        var timeline = new CaseTimeline(site, null);
        int[] steps = [.. Enumerable.Range(0, Horizons).Select(index => index * StepsApart)];
        return new(
            Path.GetFileNameWithoutExtension(source),
            Array.ConvertAll(steps, step => timeline.Window(step, site.HorizonSteps))
        )
        {
            Arguments = Array.ConvertAll(steps, step => new[] { source, "--start", $"{timeline.TimeAt(step)}" }),
        };
    }
}
