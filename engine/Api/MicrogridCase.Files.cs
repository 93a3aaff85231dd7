using MicrogridEngine.Files;

namespace MicrogridEngine;

public sealed partial record MicrogridCase
{
    /// <summary>Reads a case, its series files and its device tables.</summary>
    /// <param name="path">The case's JSON file.</param>
    /// <param name="seriesFiles">Series files to read in place of those that the case lists.</param>
    /// <exception cref="InputException">A file cannot be read or is not valid.</exception>
    public static MicrogridCase Load(string path, IEnumerable<string>? seriesFiles = null) =>
        CaseFile.Load(path, seriesFiles);

    /// <summary>Reads a case from JSON text, and the series files that it lists.</summary>
    /// <param name="json">The case.</param>
    /// <param name="folder">
    /// The folder to which the files that it names are relative; by default the working folder.
    /// </param>
    /// <exception cref="InputException">The text is not a valid case, or a series file cannot be read.</exception>
    public static MicrogridCase Parse(string json, string? folder = null) => CaseFile.Parse(json, folder);

    /// <summary>
    /// Writes the case as JSON, whole or not at all. Series that were read from files are listed relative to the new
    /// file. Series built in code are written beside it, as <c>NAME-series.csv</c>. Devices from a table are listed one
    /// by one.
    /// </summary>
    /// <exception cref="InputException">The case is not valid, or a file cannot be written.</exception>
    public void Save(string path) => CaseFile.Save(this, path);
}
