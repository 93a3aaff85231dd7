using System.Collections;
using System.Text.RegularExpressions;

namespace MicrogridEngine.Interop.Cplex;

/// <summary>Looks for CPLEX's Callable Library where its installers put it.</summary>
internal static partial class CplexFinder
{
    /// <summary>
    /// The newest library in the folders that the environment names, else in the usual places, or null.
    /// </summary>
    public static string? Find()
    {
        Dictionary<string, string> variables = Environment
            .GetEnvironmentVariables()
            .Cast<DictionaryEntry>()
            .ToDictionary(entry => (string)entry.Key, entry => (string?)entry.Value ?? "");
        string[] homes =
            OperatingSystem.IsWindows()
                ? [Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.ProgramFiles), "IBM", "ILOG")]
            : OperatingSystem.IsMacOS() ? ["/Applications"]
            : ["/opt/ibm/ILOG", "/opt"];
        return Find(variables, homes);
    }

    public static string? Find(IReadOnlyDictionary<string, string> variables, string[] homes) =>
        Newest(Named(variables, "CPLEX_STUDIO_BINARIES"))
        ?? Newest(Named(variables, "CPLEX_STUDIO_DIR"))
        ?? Newest(homes.SelectMany(home => Folders(home, "CPLEX_Studio*")));

    /// <summary>The library at a path that is the file itself, its folder, or the root of a CPLEX Studio.</summary>
    public static string? At(string path) => File.Exists(path) ? Path.GetFullPath(path) : Newest([path]);

    private static IEnumerable<string> Named(IReadOnlyDictionary<string, string> variables, string prefix) =>
        variables
            .Where(variable => variable.Key.StartsWith(prefix, StringComparison.OrdinalIgnoreCase))
            .SelectMany(variable =>
                variable.Value.Split(';', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            );

    // Versions 12.10, 20.1 and 22.1.1 are spelt 12100, 2010 and 2211, so the digits are compared from the left.
    private static string? Newest(IEnumerable<string> folders) =>
        folders
            .SelectMany(folder => Folders(Path.Combine(folder, "cplex", "bin"), "*").Prepend(folder))
            .Where(Directory.Exists)
            .SelectMany(folder =>
                Directory.EnumerateFiles(Path.GetFullPath(folder), "*cplex*", new EnumerationOptions())
            )
            .Select(path => (Path: path, Match: LibraryName().Match(Path.GetFileName(path))))
            .Where(library => library.Match.Success)
            .OrderByDescending(library => library.Match.Groups[1].Value.PadRight(8, '0'), StringComparer.Ordinal)
            .ThenBy(library => library.Path, StringComparer.Ordinal)
            .Select(library => library.Path)
            .FirstOrDefault();

    private static IEnumerable<string> Folders(string parent, string pattern) =>
        Directory.Exists(parent) ? Directory.EnumerateDirectories(parent, pattern, new EnumerationOptions()) : [];

    [GeneratedRegex(@"^(?:lib)?cplex([0-9]+)\.(?:dll|so|dylib)$", RegexOptions.IgnoreCase)]
    private static partial Regex LibraryName();
}
