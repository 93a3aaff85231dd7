using System.Text.Json;
using MicrogridEngine.Common;

namespace MicrogridEngine.Operation;

/// <summary>
/// A controller's state file, held against other processes until it is disposed. The lock is on a file beside it, since
/// the state itself is replaced by renaming. The system releases the lock if its holder dies.
/// </summary>
internal sealed class StateFile : IDisposable
{
    private const string Remedy = "The state file is left as it is; restore it, or move it away to start afresh.";

    private readonly string path;
    private readonly FileStream guard;

    /// <exception cref="InputException">The lock cannot be made.</exception>
    /// <exception cref="IOException">Another process held it until the deadline.</exception>
    public StateFile(string path, StepClock clock, CancellationToken cancellation)
    {
        InputFile.RequireUsableName(path);
        this.path = path;
        string lockPath = CreateLock(path);
        FileStream? held = null;
        clock.WaitFor(TryLock, $"{path}: the state", cancellation);
        guard = held!;

        bool TryLock()
        {
            try
            {
                held = new(lockPath, FileMode.Open, FileAccess.Read, FileShare.None);
                return true;
            }
            catch (IOException) when (File.Exists(lockPath))
            {
                return false;
            }
        }
    }

    public ControllerState? Load() =>
        StoredJson.Load<ControllerState>(path, ControllerState.CurrentFormat, state => state.IsSound(), Remedy);

    public ControlAnswer ReadAnswer(ControllerState state)
    {
        try
        {
            return new(state.Answer);
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or FieldException
                        or InputException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or ArgumentException
                        or FormatException
            )
        {
            throw new InputException($"{path}: its stored answer is damaged. {Remedy}", error);
        }
    }

    public void Save(ControllerState state) => StoredJson.Save(path, state);

    public void Dispose() => guard.Dispose();

    private static string CreateLock(string path)
    {
        string? lockPath = null;
        try
        {
            // Two names for one state must share one lock.
            FileInfo named = new(path);
            string target = named.LinkTarget is null
                ? named.FullName
                : named.ResolveLinkTarget(returnFinalTarget: true)!.FullName;
            if (Directory.Exists(target) || Path.EndsInDirectorySeparator(target))
            {
                throw new InputException($"{path}: cannot hold the state: it is a folder, not a file.");
            }

            Directory.CreateDirectory(Path.GetDirectoryName(target)!);
            File.Open(lockPath = target + ".lock", FileMode.CreateNew).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            if (!File.Exists(lockPath))
            {
                throw new InputException($"{path}: cannot be written: {InputFile.Cause(path, error)}.", error);
            }
        }

        return lockPath;
    }
}
