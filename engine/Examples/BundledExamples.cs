using MicrogridEngine.Examples;

namespace MicrogridEngine;

/// <summary>Ready-made cases, each with a synthetic year of five-minute profiles from 2020-01-01T00:00.</summary>
public static class BundledExamples
{
    internal static IReadOnlyList<(string Name, string Description, Func<MicrogridCase> Build)> All { get; } =
    [
        ("small", "A 6-bus island: 2 diesels, a battery, solar and wind", FeederSites.Small),
        ("medium", "A 15-bus island: 4 diesels, 2 batteries, 4 plants", FeederSites.Medium),
        ("large", "The 33-bus Baran-Wu feeder: 7 diesels, 4 batteries, 8 plants", FeederSites.Large),
        ("home", "A house on a tariff: solar, a battery, a car, a dishwasher", SingleBusSites.Home),
        ("village", "A one-bus island: a diesel with ramps, solar, a battery", SingleBusSites.Village),
    ];

    /// <summary>The names that <see cref="Load"/> knows.</summary>
    public static IReadOnlyList<string> Names { get; } = [.. All.Select(example => example.Name)];

    /// <summary>Builds an example, the same every time.</summary>
    /// <exception cref="InputException">No example has this name.</exception>
    public static MicrogridCase Load(string name) =>
        All.FirstOrDefault(example => example.Name == name).Build?.Invoke()
        ?? throw new InputException($"There is no example {Wording.Quoted(name)}. The examples are {Wording.List(Names)}.");

    /// <summary>Writes an example's case and series, and returns their paths. Unless forced, it writes nothing if that would change a file.</summary>
    internal static string[] WriteOut(string name, string folder, bool force)
    {
        MicrogridCase site = Load(name);
        DirectoryInfo staging = Directory.CreateTempSubdirectory("microgrid-");
        try
        {
            site.Save(Path.Combine(staging.FullName, $"{name}.json"));
            (string Path, byte[] Bytes)[] files =
                [.. staging.GetFiles().OrderBy(file => file.Name, StringComparer.Ordinal).Select(file => (Path.Combine(folder, file.Name), File.ReadAllBytes(file.FullName)))];
            if (!force && Array.Find(files, file => File.Exists(file.Path) && !File.ReadAllBytes(file.Path).AsSpan().SequenceEqual(file.Bytes)).Path is { } edited)
            {
                throw new InputException($"{edited}: already exists and differs from the example. Choose another folder, or replace it with --force.");
            }

            foreach ((string path, byte[] bytes) in files)
            {
                AtomicFile.Write(path, stream => stream.Write(bytes));
            }

            return [.. files.Select(file => file.Path)];
        }
        finally
        {
            staging.Delete(recursive: true);
        }
    }
}
