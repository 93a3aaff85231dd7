using System.Text;

namespace MicrogridEngine.Operation;

/// <summary>A CSV file that grows during a run. Each row goes to it in one unbuffered write, so a reader never sees half of one.</summary>
internal sealed class RowFile : IDisposable
{
    private readonly FileStream file;

    /// <summary>Opens the file, keeping so many bytes of what it holds. With none kept, it begins with the headings.</summary>
    public RowFile(string path, IEnumerable<string> headings, long bytesKept)
    {
        if (bytesKept > 0 && !(File.Exists(path) && new FileInfo(path).Length >= bytesKept))
        {
            throw new InputException($"{path}: lacks rows that the run's checkpoint counts on, so the run cannot be resumed. Start it again.");
        }

        file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.Read, bufferSize: 0);
        file.SetLength(bytesKept);
        file.Seek(0, SeekOrigin.End);
        if (bytesKept == 0)
        {
            Append(headings.Select(CsvText.Inert));
        }
    }

    // Twelve digits hide the solver's rounding noise.
    public static string Number(double value) => Wording.Number(value, digits: 12);

    public void Append(IEnumerable<string> cells) => file.Write(Encoding.UTF8.GetBytes(string.Join(',', cells) + "\n"));

    /// <summary>Makes the rows so far survive a power cut, and gives their length.</summary>
    public long Secure()
    {
        file.Flush(flushToDisk: true);
        return file.Position;
    }

    public void Dispose() => file.Dispose();
}
