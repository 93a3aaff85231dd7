namespace MicrogridEngine.Common;

/// <summary>Writes output files whole or not at all.</summary>
internal static class AtomicFile
{
    private const int MostPauses = 40;
    private const int PauseMilliseconds = 50;

    /// <inheritdoc cref="Replace"/>
    public static void Write(string path, Action<Stream> write) => Replace(path, temporaryPath =>
        {
            using FileStream stream = new(
                temporaryPath,
                FileMode.Create,
                FileAccess.Write,
                FileShare.None,
                bufferSize: 1 << 16
            );
            write(stream);
        });

    /// <summary>
    /// Has a temporary file with the same extension written beside the target, then renames it over the target. Missing
    /// folders are made. A link keeps pointing at the new file, and a device or a pipe is sent the finished bytes.
    /// </summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public static void Replace(string path, Action<string> writeTemporaryPath)
    {
        InputFile.RequireUsableName(path);
        string? temporary = null;
        try
        {
            if (Directory.Exists(path) || Path.EndsInDirectorySeparator(path))
            {
                throw new InputException($"{path}: cannot be written: it is a folder, not a file.");
            }

            FileInfo named = new(path);
            using FileStream? special = OpenIfSpecial(named);
            string target =
                special is null && named.LinkTarget is not null
                    ? named.ResolveLinkTarget(returnFinalTarget: true)!.FullName
                    : named.FullName;
            string folder = special is null
                ? Directory.CreateDirectory(Path.GetDirectoryName(target)!).FullName
                : Path.GetTempPath();
            temporary = Path.Combine(folder, $".{Guid.NewGuid():N}.tmp{Path.GetExtension(path)}");

            // Creating it here finds a folder that cannot be written, before native code reports that less clearly.
            File.Create(temporary).Dispose();
            writeTemporaryPath(temporary);
            if (special is null)
            {
                Publish(temporary, target);
            }
            else
            {
                using FileStream finished = File.OpenRead(temporary);
                finished.CopyTo(special);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{path}: cannot be written: "
                    + $"{InputFile.Cause(path, error).Replace(temporary ?? path, path, StringComparison.Ordinal)}.",
                error
            );
        }
        finally
        {
            if (File.Exists(temporary))
            {
                File.Delete(temporary);
            }
        }
    }

    /// <summary>Tries each way of replacing a file in turn, for about two seconds, until one is not refused.</summary>
    internal static void TryInTurn(params Action[] ways)
    {
        for (int attempt = 0; ; attempt++)
        {
            try
            {
                ways[attempt % ways.Length]();
                return;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                if (attempt == MostPauses)
                {
                    throw new IOException("another program has it open, or permission is denied", error);
                }

                Thread.Sleep(PauseMilliseconds);
            }
        }
    }

    private static void Publish(string temporary, string target)
    {
        using (FileStream written = new(temporary, FileMode.Open, FileAccess.Write))
        {
            // Without this, a power cut can leave the new name on a file with no contents.
            written.Flush(flushToDisk: true);
        }

        if (!OperatingSystem.IsWindows() && File.Exists(target))
        {
            File.SetUnixFileMode(temporary, File.GetUnixFileMode(target));
        }

        // Windows refuses to rename over an open file. File.Replace can pass a reader that allows deletion, as ours do,
        // but it is not atomic, so it comes second. Any other reader, such as a virus scanner, has to be waited for.
        Action rename = () => File.Move(temporary, target, overwrite: true);
        if (OperatingSystem.IsWindows())
        {
            TryInTurn(rename, () => File.Replace(temporary, target, destinationBackupFileName: null));
        }
        else
        {
            rename();
        }
    }

    /// <summary>
    /// Opens a device or a pipe, which a rename would destroy; for anything else it returns null. .NET does not give a
    /// file's type, so a device is known by its folder, and a pipe by its being unable to seek.
    /// </summary>
    private static FileStream? OpenIfSpecial(FileInfo file)
    {
        string? linked = file.LinkTarget is null ? null : file.ResolveLinkTarget(returnFinalTarget: true)?.FullName;
        bool isDevice = IsDevice(file.FullName) || (linked is not null && IsDevice(linked));

        // On Windows a pipe is named as a device is, and opening an ordinary file would fail while another reads it.
        if (!isDevice && (OperatingSystem.IsWindows() || !File.Exists(linked ?? file.FullName)))
        {
            return null;
        }

        FileStream stream = new(
            file.FullName,
            FileMode.Open,
            FileAccess.Write,
            FileShare.ReadWrite | FileShare.Delete,
            bufferSize: 0
        );
        if (stream.CanSeek && !isDevice)
        {
            stream.Dispose();
            return null;
        }

        if (stream.CanSeek)
        {
            // Standard output may be a file that already holds earlier output.
            stream.Seek(0, SeekOrigin.End);
        }

        return stream;

        static bool IsDevice(string path) =>
            FileIdentity.IsUnixDevice(path) || path.StartsWith(@"\\.\", StringComparison.Ordinal);
    }
}
