using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using MicrogridEngine.Common;

namespace MicrogridEngine.Studies;

/// <summary>
/// Every run that has finished in a folder, a line of JSON each. It only grows, so a kill costs at most the run in
/// progress.
/// </summary>
internal sealed class RunJournal : IDisposable
{
    public const string FileName = "finished.jsonl";

    private readonly Dictionary<string, JournalEntry> finished = [];
    private readonly FileStream file;

    /// <exception cref="InputException">The folder cannot be written.</exception>
    public RunJournal(string folder, bool resume)
    {
        InputFile.RequireUsableName(folder);
        try
        {
            file = new(
                Path.Combine(Directory.CreateDirectory(folder).FullName, FileName),
                FileMode.OpenOrCreate,
                FileAccess.ReadWrite,
                FileShare.None,
                bufferSize: 0
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{folder}: cannot write the comparison there. {error.Message}", error);
        }

        using StreamReader lines = new(file, leaveOpen: true);
        while (resume && lines.ReadLine() is { } line)
        {
            if (
                Parse(line) is { Format: JournalEntry.CurrentFormat } entry
                && (entry.Root is null) != (entry.Loop is null)
            )
            {
                finished[entry.Key] = entry;
            }
        }

        // A kill may have left half a line.
        file.Position = Math.Max(0, file.Length - 1);
        if (file.ReadByte() is not (-1 or '\n'))
        {
            file.WriteByte((byte)'\n');
        }
    }

    /// <summary>The run that this description and weights file gave before, or else a new one.</summary>
    public JournalEntry FindOrAdd(string description, string? weights, Func<JournalEntry> run)
    {
        byte[] learned = weights is null ? [] : InputFile.Read(weights, SHA256.HashData);
        string key = Convert.ToHexStringLower(
            SHA256.HashData([
                .. learned,
                .. Encoding.UTF8.GetBytes($"{typeof(RunJournal).Assembly.GetName().Version} {description}"),
            ]),
            0,
            16
        );
        if (!finished.TryGetValue(key, out JournalEntry? entry))
        {
            entry = run() with { Format = JournalEntry.CurrentFormat, Key = key };
            file.Write([.. JsonSerializer.SerializeToUtf8Bytes(entry, JournalJson.Default.JournalEntry), (byte)'\n']);
        }

        return entry;
    }

    public void Dispose() => file.Dispose();

    /// <summary>A damaged line is only a run to make again.</summary>
    private static JournalEntry? Parse(string line)
    {
        try
        {
            return JsonSerializer.Deserialize(line, JournalJson.Default.JournalEntry);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}

/// <summary>A run of either kind, under a digest of its data and options.</summary>
internal sealed record JournalEntry(int Format = 0, string Key = "", RootRun? Root = null, LoopRun? Loop = null)
{
    public const int CurrentFormat = 1;
}
