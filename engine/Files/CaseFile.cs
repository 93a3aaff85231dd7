using System.Collections.Immutable;
using System.Text.Json;

namespace MicrogridEngine;

public sealed partial record MicrogridCase
{
    /// <summary>Reads a case and its series files.</summary>
    /// <param name="path">The case's JSON file.</param>
    /// <param name="seriesFiles">Series files to read in place of those that the case lists.</param>
    /// <exception cref="InputException">A file cannot be read or is not valid.</exception>
    public static MicrogridCase Load(string path, IEnumerable<string>? seriesFiles = null)
    {
        MicrogridCase site = JsonInput.Load(path, json => Read(json, Path.GetFileNameWithoutExtension(path))) with { SourceFile = path };
        return seriesFiles is null
            ? site.WithListedSeries(Path.GetDirectoryName(path))
            : (site with { SeriesFiles = [.. seriesFiles] }).WithListedSeries(folder: null);
    }

    /// <summary>Reads a case from JSON text, and the series files that it lists.</summary>
    /// <param name="json">The case.</param>
    /// <param name="folder">The folder to which its series files are relative; by default the working folder.</param>
    /// <exception cref="InputException">The text is not a valid case, or a series file cannot be read.</exception>
    public static MicrogridCase Parse(string json, string? folder = null)
    {
        ArgumentNullException.ThrowIfNull(json);
        return JsonInput.Parse(json, root => Read(root, "case")).WithListedSeries(folder);
    }

    /// <summary>
    /// Writes the case as JSON, whole or not at all. Series that were read from files are listed relative to the new
    /// file. Series built in code are written beside it, as <c>NAME-series.csv</c>.
    /// </summary>
    /// <exception cref="InputException">The case is not valid, or a file cannot be written.</exception>
    public void Save(string path)
    {
        InputFile.RequireUsableName(path);
        CaseFields.Validate(this);
        MicrogridCase listed = Series.Tables.IsEmpty ? this : this with { SeriesFiles = SaveSeries(Path.GetFullPath(path)) };
        JsonOutput.Save(path, writer => CaseFields.Table.Write(writer, listed));
    }

    /// <summary>The case as JSON, with its series files listed as they were read.</summary>
    internal string ToJson()
    {
        CaseFields.Validate(this);
        return JsonOutput.ToText(writer => CaseFields.Table.Write(writer, this));
    }

    private static MicrogridCase Read(JsonElement json, string defaultName)
    {
        JsonInput.RequireFormat(json, CaseFields.Format);
        MicrogridCase site = CaseFields.Table.Read(json);
        site = site with { Name = site.Name ?? defaultName, Format = CaseFields.Format };
        CaseFields.Table.Validate(site);
        return site;
    }

    private MicrogridCase WithListedSeries(string? folder)
    {
        try
        {
            return SeriesFiles.IsEmpty ? this : this with { Series = SeriesSet.Load(SeriesFiles.Select(file => Locate(folder, file)), TimeZone) };
        }
        catch (InputException error) when (error.InnerException is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{(SourceFile is null ? "" : SourceFile + ": ")}series_files: {error.Message}", error);
        }

        // A case written on Windows may separate folders by backslashes.
        static string Locate(string? folder, string file)
        {
            string path = Path.Combine(folder ?? "", file);
            return File.Exists(path) ? path : Path.Combine(folder ?? "", file.Replace('\\', '/'));
        }
    }

    private ImmutableArray<string> SaveSeries(string casePath)
    {
        string folder = Path.GetDirectoryName(casePath) ?? casePath;
        List<string> files = [];
        int written = 0;
        foreach (SeriesTable table in Series.Tables)
        {
            string? file = table.FullPath;
            if (file is null)
            {
                file = Path.Combine(folder, $"{Path.GetFileNameWithoutExtension(casePath)}-series{(++written > 1 ? $"-{written}" : "")}.csv");
                SeriesTable placed = SiteClock.FindZone(TimeZone) is { } zone ? table.InZone(zone) : table;
                AtomicFile.Write(file, stream => SeriesCsv.Write(placed, stream));
            }

            files.Add(Path.GetRelativePath(folder, file).Replace(Path.DirectorySeparatorChar, '/'));
        }

        return [.. files];
    }
}
