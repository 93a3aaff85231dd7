namespace MicrogridEngine;

/// <summary>Opens the files that the user names, and puts any failure into words.</summary>
internal static class InputFile
{
    /// <exception cref="InputException">The file is missing or cannot be read.</exception>
    public static T Read<T>(string path, Func<Stream, T> read)
    {
        RequireUsableName(path);
        try
        {
            // A spreadsheet or a logger may still have the file open.
            using FileStream stream = new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 1 << 16);
            return read(stream);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string cause = error is FileNotFoundException or DirectoryNotFoundException ? "there is no such file" : Cause(path, error);
            throw new InputException($"{path}: cannot be read: {cause}.", error);
        }
    }

    public static void RequireUsableName(string path)
    {
        ArgumentNullException.ThrowIfNull(path);
        if (string.IsNullOrWhiteSpace(path) || path.Contains('\0', StringComparison.Ordinal))
        {
            throw new InputException($"{Wording.Quoted(path)} is not a file name.");
        }
    }

    /// <summary>Why the file system refused.</summary>
    public static string Cause(string path, Exception error) =>
        Directory.Exists(path) ? "it is a folder, not a file"
        : error is UnauthorizedAccessException ? "permission is denied"
        : error.Message.TrimEnd('.');
}
