namespace MicrogridEngine.Common;

/// <summary>Tells whether two paths name one file, however they are spelt or linked.</summary>
internal static class FileIdentity
{
    // Systems give up on a loop of links at about this many.
    private const int MostLinks = 40;

    /// <summary>Names that differ only in case are one file on Windows and macOS.</summary>
    public static StringComparer PathComparer { get; } =
        OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;

    /// <summary>
    /// The full path with every symbolic link followed. The file need not exist. It is null for an unusable name, and
    /// for a terminal or a pipe, which hold nothing that could be lost.
    /// </summary>
    public static string? RealPath(string path)
    {
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0', StringComparison.Ordinal))
        {
            return null;
        }

        int links = 0;
        string real = Follow(Path.GetFullPath(path));
        return IsUnixDevice(real) ? null : real;

        string Follow(string full)
        {
            if (Path.GetDirectoryName(full) is not { } parent)
            {
                return full;
            }

            string folder = Follow(parent),
                here = Path.GetFullPath(Path.Join(folder, Path.GetFileName(full)));
            return Path.Exists(folder) && new FileInfo(here).LinkTarget is { } target && links++ < MostLinks
                ? Follow(Path.Combine(folder, target))
                : here;
        }
    }

    /// <summary>Whether a full path is in one of the folders in which Unix keeps terminals and open pipes.</summary>
    public static bool IsUnixDevice(string path) =>
        Path.GetDirectoryName(path) is "/dev" or "/dev/fd" or "/dev/pts"
        || path.StartsWith("/proc/", StringComparison.Ordinal);

    /// <summary>
    /// Whether two real paths are one file, as hard links and a folder that is mounted twice make them.
    /// </summary>
    public static bool AreOneFile(string first, string second)
    {
        if (PathComparer.Equals(first, second))
        {
            return true;
        }

        (FileInfo one, FileInfo other) = (new(first), new(second));
        if (
            !one.Exists
            || !other.Exists
            || one.Length == 0
            || (one.Length, one.LastWriteTimeUtc) != (other.Length, other.LastWriteTimeUtc)
        )
        {
            return false;
        }

        // .NET does not give a file's inode number. A lock holds under every name of a file, so one is locked and the
        // other tried.
        try
        {
            using FileStream locked = new(second, FileMode.Open, FileAccess.Read, FileShare.None);
            using FileStream tried = new(first, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            return false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return error is IOException;
        }
    }
}
