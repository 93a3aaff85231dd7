using System.Text;
using MicrogridEngine.Common;
using nietras.SeparatedValues;

namespace MicrogridEngine.Operation;

/// <summary>
/// A CSV file that grows during a run. Each row goes to it in one unbuffered write, so a reader never sees half of one.
/// </summary>
internal sealed class RowFile : IDisposable
{
    private readonly string path;
    private readonly string[] headings;
    private readonly long bytesKept;

    // A file keeps the columns that it began with, though a later version has more. These are their places in a row, or
    // null for all in order.
    private readonly int[]? columns;
    private FileStream? file;

    /// <summary>
    /// Prepares to keep so many bytes of what the file holds. Nothing is written until <see cref="Open"/>.
    /// </summary>
    /// <exception cref="InputException">Those bytes are not whole rows under these headings.</exception>
    public RowFile(string path, IEnumerable<string> headings, long bytesKept)
    {
        (this.path, this.headings, this.bytesKept) = (path, [.. headings], bytesKept);
        string[] written = Array.ConvertAll(this.headings, CsvText.Defused);
        if (bytesKept > 0 && ReadHeadings() is var found && !found.SequenceEqual(written))
        {
            ILookup<string, int> places = written.Index().ToLookup(heading => heading.Item, heading => heading.Index);
            columns =
            [
                .. found.Select(heading =>
                    places.Contains(heading)
                        ? places[heading].First()
                        : throw Refusal($"has a column that this run does not write, {Wording.Quoted(heading)}")
                ),
            ];
        }
    }

    // Twelve digits hide the solver's rounding noise.
    public static string Number(double value) => Wording.Number(value, digits: 12);

    /// <summary>Drops what is not kept. With nothing kept, the file begins with the headings.</summary>
    public void Open()
    {
        file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, FileShare.Read, bufferSize: 0);
        file.SetLength(bytesKept);
        file.Seek(0, SeekOrigin.End);
        if (bytesKept == 0)
        {
            Append(Array.ConvertAll(headings, CsvText.Inert));
        }
    }

    public void Append(string[] cells) =>
        file!.Write(
            Encoding.UTF8.GetBytes(
                string.Join(',', columns is null ? cells : Array.ConvertAll(columns, column => cells[column])) + "\n"
            )
        );

    /// <summary>Makes the rows so far survive a power cut, and gives their length.</summary>
    public long Secure()
    {
        file!.Flush(flushToDisk: true);
        return file.Position;
    }

    public void Dispose() => file?.Dispose();

    private string[] ReadHeadings()
    {
        using FileStream? kept = File.Exists(path) ? File.OpenRead(path) : null;
        if (kept is null || kept.Length < bytesKept)
        {
            throw Refusal("lacks rows that the run's checkpoint counts on");
        }

        kept.Position = bytesKept - 1;
        if (kept.ReadByte() != '\n')
        {
            throw Refusal("has been changed since the run's checkpoint");
        }

        kept.Position = 0;
        SepReaderOptions options = Sep.New(',').Reader() with { HasHeader = false, Unescape = true };
        using SepReader reader = options.From(kept);
        return reader.MoveNext() ? reader.Current[..].ToStringsArray() : [];
    }

    private InputException Refusal(string fault) =>
        new($"{path}: {fault}, so the run cannot be resumed. Start it again.");
}
