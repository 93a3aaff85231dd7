using System.Runtime.CompilerServices;
using MicrogridEngine.Common;

namespace MicrogridEngine.Tables;

/// <summary>
/// Moves through the rows of a file that hold anything, whatever its format. Series and device tables are both read
/// through it.
/// </summary>
internal abstract class TableReader(string file) : TableRow, IDisposable
{
    /// <summary>How far down a file its header may be, in rows.</summary>
    private const int OpeningRows = 300;

    /// <summary>The most cells kept while looking for the header, so that a very wide table keeps fewer rows.</summary>
    private const int OpeningCells = 500_000;

    private int cells;
    private int rowsPassed;

    public string File => file;

    /// <summary>The format, in words.</summary>
    public abstract string Format { get; }

    /// <summary>
    /// Whether the format is one in which 1.234 is not a thousand and more, unless the same column shows that it is.
    /// </summary>
    public virtual bool ImpliesDecimalPoint => true;

    /// <summary>Opens a file by what it holds, not by its name.</summary>
    /// <exception cref="InputException">The file cannot be read, or is refused by <paramref name="read"/>.</exception>
    public static T Read<T>(string path, Func<TableReader, T> read) => InputFile.Read(path, opened =>
        {
            using Stream stream = opened.CanSeek
                ? opened
                : InputFile.ReadAll(opened, path, Sizes.LargestWholeFileBytes);
            InputFile.RequireSize(path, stream.Length, Sizes.LargestTableBytes);
            byte[] magic = new byte[4];
            stream.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false);
            stream.Position = 0;
            using TableReader reader = magic switch
            {
                [(byte)'P', (byte)'K', 3, 4] => WorkbookFile.Open(path, stream),
                [(byte)'P', (byte)'A', (byte)'R', (byte)'1'] => ParquetFile.Open(path, stream),
                [0x1F, 0x8B, ..] => new CsvReader(path, stream, gzipped: true),
                _ => new CsvReader(path, stream, gzipped: false),
            };
            return read(reader);
        });

    /// <summary>Whether the file stores a cell as a number, so that its text is ours and has a decimal point.</summary>
    public virtual bool IsStoredAsNumber(int column) => false;

    /// <summary>The formula in a workbook's cell, if it gave no value.</summary>
    public virtual FailedFormula? FailureAt(int column) => null;

    /// <summary>A guess at how many rows like this one the file has, or 0.</summary>
    public abstract long EstimateRows();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool MoveNext()
    {
        while ((cells = Advance()) >= 0)
        {
            if (++rowsPassed > Sizes.MostRows || cells > Sizes.MostColumns)
            {
                throw Fault(Line, $"a table may have at most {Sizes.MostRows} rows and {Sizes.MostColumns} columns");
            }

            for (Width = cells; Width > 0; Width--)
            {
                if (!this[Width - 1].IsEmpty)
                {
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Goes back, so that the next move reaches the first row after <paramref name="above"/>.</summary>
    public void RewindTo(TableRow above)
    {
        rowsPassed = 0;
        Restart();
        while (MoveNext() && (Sheet < above.Sheet || Line < above.Line)) { }
    }

    /// <summary>The first rows, among which the header must be.</summary>
    public List<KeptRow> ReadOpening()
    {
        List<KeptRow> rows = [];
        for (int kept = 0; rows.Count < OpeningRows && kept < OpeningCells && MoveNext(); kept += cells)
        {
            rows.Add(Keep());
        }

        return rows.Count > 0 ? rows : throw new InputException($"{file}: the file is empty.");
    }

    public KeptRow Keep() => new(this, cells);

    /// <summary>Cells past the header's end are most often the halves of numbers, split at a decimal comma.</summary>
    public void RequireWithin(KeptRow header)
    {
        if (Width > header.Cells.Length)
        {
            throw Fault(
                Line,
                $"the row has {Width} cells, but the header has {header.Cells.Length}; "
                    + "put quotes round any cell that holds the separator"
            );
        }
    }

    public InputException Fault(int line, string cause) => new($"{file}: line {line}: {cause}.");

    public virtual void Dispose() { }

    /// <summary>Moves to the next row, empty or not, and gives its number of cells, or -1 at the end.</summary>
    protected abstract int Advance();

    protected abstract void Restart();
}
