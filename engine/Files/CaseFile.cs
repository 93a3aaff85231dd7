using System.Collections.Immutable;
using System.Text.Json;

namespace MicrogridEngine;

public sealed partial record MicrogridCase
{
    /// <summary>Reads a case, its series files and its device tables.</summary>
    /// <param name="path">The case's JSON file.</param>
    /// <param name="seriesFiles">Series files to read in place of those that the case lists.</param>
    /// <exception cref="InputException">A file cannot be read or is not valid.</exception>
    public static MicrogridCase Load(string path, IEnumerable<string>? seriesFiles = null)
    {
        MicrogridCase site = JsonInput.Load(path, json => Read(json, Path.GetFileNameWithoutExtension(path), Path.GetDirectoryName(path))) with { SourceFile = path };
        return seriesFiles is null
            ? site.WithListedSeries(Path.GetDirectoryName(path))
            : (site with { SeriesFiles = [.. seriesFiles.Select(file => new SeriesFile(file))] }).WithListedSeries(folder: null);
    }

    /// <summary>Reads a case from JSON text, and the series files that it lists.</summary>
    /// <param name="json">The case.</param>
    /// <param name="folder">The folder to which the files that it names are relative; by default the working folder.</param>
    /// <exception cref="InputException">The text is not a valid case, or a series file cannot be read.</exception>
    public static MicrogridCase Parse(string json, string? folder = null)
    {
        ArgumentNullException.ThrowIfNull(json);
        return JsonInput.Parse(json, root => Read(root, "case", folder)).WithListedSeries(folder);
    }

    /// <summary>
    /// Writes the case as JSON, whole or not at all. Series that were read from files are listed relative to the new
    /// file. Series built in code are written beside it, as <c>NAME-series.csv</c>. Devices from a table are listed one by one.
    /// </summary>
    /// <exception cref="InputException">The case is not valid, or a file cannot be written.</exception>
    public void Save(string path)
    {
        InputFile.RequireUsableName(path);
        CaseFields.Validate(this);
        if (!CustomDevices.IsEmpty)
        {
            throw new InputException($"{path}: a case file cannot hold the custom device {Wording.Quoted(CustomDevices[0].Name)}. Save the case without its CustomDevices.");
        }

        MicrogridCase listed = Series.Tables.IsEmpty ? this : this with { SeriesFiles = SaveSeries(Path.GetFullPath(path)) };
        JsonOutput.Save(path, writer => CaseFields.Table.Write(writer, listed));
    }

    /// <summary>The case as JSON, with its series files listed as they were read.</summary>
    internal string ToJson()
    {
        CaseFields.Validate(this);
        return JsonOutput.ToText(writer => CaseFields.Table.Write(writer, this));
    }

    private static MicrogridCase Read(JsonElement json, string defaultName, string? folder)
    {
        JsonInput.RequireFormat(json, MicrogridCase.CurrentFormat);
        MicrogridCase site = DeviceTables.Fill(CaseFields.Table.Read(json), json, folder);
        site = site with { Name = site.Name ?? defaultName, Format = MicrogridCase.CurrentFormat };
        CaseFields.Table.Validate(site);
        return site;
    }

    private MicrogridCase WithListedSeries(string? folder)
    {
        try
        {
            ClockZone? zone = ClockZone.Find(TimeZone);
            IEnumerable<SeriesFile> files = SeriesFiles.Select(file => file with { Path = InputFile.Locate(folder, file.Path) }).Distinct();
            return SeriesFiles.IsEmpty ? this : this with { Series = new([.. files.Select(file => file.ReadTable(zone))]) };
        }
        catch (InputException error) when (error.InnerException is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{(SourceFile is null ? "" : SourceFile + ": ")}series_files: {error.Message}", error);
        }
    }

    private ImmutableArray<SeriesFile> SaveSeries(string casePath)
    {
        string folder = Path.GetDirectoryName(casePath) ?? casePath;
        List<SeriesFile> files = [];
        int written = 0;
        foreach (SeriesTable table in Series.Tables)
        {
            string? file = table.Source?.FullPath;
            if (file is null)
            {
                file = Path.Combine(folder, $"{Path.GetFileNameWithoutExtension(casePath)}-series{(++written > 1 ? $"-{written}" : "")}.csv");
                SeriesTable placed = ClockZone.Find(TimeZone) is { } zone ? table.InZone(zone) : table;
                AtomicFile.Write(file, stream => SeriesCsv.Write(placed, stream));
            }

            files.Add((table.Source?.Settings ?? new(file)) with { Path = Path.GetRelativePath(folder, file).Replace(Path.DirectorySeparatorChar, '/') });
        }

        return [.. files];
    }
}
