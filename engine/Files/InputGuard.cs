using System.Text.Json;
using MicrogridEngine.Common;

namespace MicrogridEngine.Files;

/// <summary>
/// A file that some work reads or writes, and how a message names it or the option that asked for it.
/// </summary>
internal readonly record struct NamedFile(string Path, string Label);

/// <summary>Refuses, before any work is done, an output that would replace an input or another output.</summary>
internal static class InputGuard
{
    /// <param name="outputs">Each labelled with the option that asks for it.</param>
    /// <param name="inputs">Each labelled for the message. They are listed only if some output exists already.</param>
    /// <exception cref="InputException">Two of the files are one.</exception>
    public static void Require(IEnumerable<NamedFile> outputs, IEnumerable<NamedFile> inputs)
    {
        Dictionary<string, NamedFile> written = new(FileIdentity.PathComparer);
        foreach (NamedFile output in outputs)
        {
            if (FileIdentity.RealPath(output.Path) is { } path && !written.TryAdd(path, output))
            {
                NamedFile other = written[path];
                throw new InputException(
                    $"{output.Label}: writing {output.Path} would replace {other.Path}, "
                        + $"which is written for {other.Label}. Choose another place."
                );
            }
        }

        KeyValuePair<string, NamedFile>[] existing = [.. written.Where(output => File.Exists(output.Key))];
        foreach (NamedFile input in existing.Length == 0 ? [] : inputs)
        {
            if (
                FileIdentity.RealPath(input.Path) is { } path
                && Array.Find(existing, output => FileIdentity.AreOneFile(path, output.Key))
                    is { Key: not null, Value: var output }
            )
            {
                throw new InputException(
                    $"{output.Label}: writing {output.Path} would replace {input.Label}. Choose another place."
                );
            }
        }
    }

    /// <summary>The files that a case was read from.</summary>
    public static IEnumerable<NamedFile> FilesOf(MicrogridCase site) =>
        [
            .. FilesOf(site.Series, "the series file"),
            .. site.SourceFile is { } path ? [new(path, $"the case {path}")] : (NamedFile[])[],
            .. site.NamedFiles.Select(file => new NamedFile(
                file,
                $"{file}, which the case {site.SourceFile ?? Wording.Quoted(site.Name)} reads"
            )),
        ];

    public static IEnumerable<NamedFile> FilesOf(SeriesSet? series, string role) =>
        (series?.Tables ?? [])
            .Where(table => table.Source is not null)
            .Select(table => new NamedFile(table.Source!.FullPath, $"{role} {table.Label}"));

    /// <summary>
    /// A case file that has not been loaded, with the series files, device tables and rate that it names. A command
    /// may load its cases one by one, and must know all their files before it writes the first result.
    /// </summary>
    public static IEnumerable<NamedFile> FilesOfCase(string path)
    {
        yield return new(path, $"the case {path}");

        // A pipe has no length, and can be read only once.
        if (FileIdentity.RealPath(path) is { } real && new FileInfo(real) is { Exists: true, Length: > 0 })
        {
            foreach (string file in NamedIn(path).Select(name => InputFile.Locate(Path.GetDirectoryName(path), name)))
            {
                yield return new(file, $"{file}, which the case {path} reads");
            }
        }
    }

    private static string[] NamedIn(string path)
    {
        try
        {
            return JsonInput.Load<string[]>(path, json => json.ValueKind != JsonValueKind.Object
                    ? []
                    :
                    [
                        .. json.EnumerateObject()
                            .SelectMany(field =>
                                field.Name == "series_files" && field.Value.ValueKind == JsonValueKind.Array
                                    ? field
                                        .Value.EnumerateArray()
                                        .Select(file => TextAt(file, "path") ?? file.ToString())
                                : TextAt(field.Value, "table") is { } table ? [table]
                                : field.Name == "grid"
                                && field.Value.ValueKind == JsonValueKind.Object
                                && field.Value.TryGetProperty("tariff", out JsonElement tariff)
                                && TextAt(tariff, "urdb") is { } rate
                                    ? [rate]
                                : []
                            ),
                    ]);
        }
        catch (InputException)
        {
            // Whatever loads the case says what is wrong with it.
            return [];
        }

        static string? TextAt(JsonElement json, string field) =>
            json.ValueKind == JsonValueKind.Object && json.TryGetProperty(field, out JsonElement value)
                ? value.ToString()
                : null;
    }
}
