using System.CommandLine;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Cases that are timed together: a folder's, or twenty horizons spread over the seasons and hours of a bundled
/// example.
/// </summary>
internal sealed record CaseSet(string Name, MicrogridCase[] Cases)
{
    private const int Horizons = 20;
    private const int StepsApart = (18 * 288) + 103;

    public static Argument<string[]> Argument() =>
        new("SETS")
        {
            Description = "Folders of cases, or names of bundled examples",
            DefaultValueFactory = _ => ["small", "medium", "large"],
        };

    public static MicrogridCase LoadOne(string source) =>
        File.Exists(source) ? MicrogridCase.Load(source) : BundledExamples.Load(source);

    public static CaseSet Load(string source)
    {
        if (Directory.Exists(source))
        {
            MicrogridCase[] cases =
            [
                .. Directory
                    .GetFiles(source, "*.json")
                    .Order(StringComparer.Ordinal)
                    .Select(path => MicrogridCase.Load(path)),
            ];
            return cases.Length > 0
                ? new(new DirectoryInfo(source).Name, cases)
                : throw new InputException($"{source}: holds no .json case.");
        }

        MicrogridCase site = BundledExamples.Load(source);
        var timeline = new CaseTimeline(site, null);
        return new(
            source,
            [.. Enumerable.Range(0, Horizons).Select(index => timeline.Window(index * StepsApart, site.HorizonSteps))]
        );
    }
}
