using System.Runtime.CompilerServices;
using System.Text;
using MicrogridEngine.Common;
using nietras.SeparatedValues;

namespace MicrogridEngine.Tables;

/// <summary>Reads delimited text as a stream, finding its encoding and separator from how it begins.</summary>
internal sealed class CsvReader : TableReader
{
    private const int OpeningBytes = 1 << 16;

    private readonly Stream stream;
    private readonly bool gzipped;
    private readonly Encoding encoding;
    private readonly char separator;
    private readonly bool areRowsQuotedWhole;

    /// <summary>
    /// Where spaces separate, a run of them is one separator, and these are the columns that are not empty.
    /// </summary>
    private readonly List<int>? words;

    private StreamReader? text;
    private SepReader? reader;

    public CsvReader(string file, Stream stream, bool gzipped)
        : base(file)
    {
        (this.stream, this.gzipped) = (stream, gzipped);
        byte[] opening = new byte[OpeningBytes];
        int length;
        using (Stream? unpacked = gzipped ? new GzipInput(file, stream) : null)
        {
            length = (unpacked ?? stream).ReadAtLeast(opening, opening.Length, throwOnEndOfStream: false);
        }

        encoding = TextEncoding.Unmarked(opening.AsSpan(0, length));
        string beginning = TextEncoding.Decode(opening.AsSpan(0, length));
        if (beginning.AsSpan(0, Math.Min(beginning.Length, 64)).Contains('\0'))
        {
            throw new InputException(
                $"{file}: this is not a text file, " + "an xlsx workbook or a Parquet file; save it as one of those."
            );
        }

        areRowsQuotedWhole = Separator.AreRowsQuotedWhole(beginning);
        separator = Separator.Detect(
            areRowsQuotedWhole ? beginning.Replace("\"", "", StringComparison.Ordinal) : beginning
        );
        words = separator == ' ' ? [] : null;
        Restart();
    }

    public override string Format => $"{(gzipped ? "gzipped " : "")}text separated by {Separator.Name(separator)}";

    public override bool ImpliesDecimalPoint => separator == ',';

    public override ReadOnlySpan<char> this[int column]
    {
        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        get
        {
            ReadOnlySpan<char> cell =
                (uint)column < (uint)Width ? reader!.Current[words is null ? column : words[column]].Span : [];
            cell = areRowsQuotedWhole ? cell.Trim('"') : cell;

            // Most cells begin and end with a visible ASCII character, and so have nothing to trim.
            if (cell.IsEmpty || (cell[0] is > ' ' and < '\x7F' && cell[^1] is > ' ' and < '\x7F'))
            {
                return cell;
            }

            // Sep leaves the quotes on a cell that has a space before them.
            cell = cell.Trim();
            return cell is ['"', .. var inner, '"'] ? inner.Trim() : cell;
        }
    }

    public override long EstimateRows() =>
        gzipped ? 0 : stream.Length / Math.Max(reader!.Current.Span.Length + 1, 16 + (2 * Width));

    public override void Dispose()
    {
        reader?.Dispose();
        if (gzipped)
        {
            text?.BaseStream.Dispose();
        }

        text?.Dispose();
        base.Dispose();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override int Advance()
    {
        try
        {
            reader ??= Separator.Splitting(separator, heedsQuotes: !areRowsQuotedWhole).From(text!);
            if (!reader.MoveNext())
            {
                return -1;
            }
        }
        catch (Exception error) when (error is InvalidDataException or NotSupportedException)
        {
            throw Fault(
                Line + 1,
                "the row is longer than the 16 million characters that "
                    + "can be read; look for a quote that is never closed"
            );
        }

        // Sep counts one line too many before a lone row with no line break after it.
        SepReader.Row row = reader.Current;
        Line = row.RowIndex == 0 ? 1 : row.LineNumberFrom;
        if (row.LineNumberToExcl > row.LineNumberFrom + 1 && row.Span.Count('"') % 2 == 1)
        {
            throw Fault(Line, "a quote is never closed");
        }

        return words is null ? row.ColCount : FindWords(row, words);
    }

    protected override void Restart()
    {
        Dispose();
        (reader, Line, stream.Position) = (null, 0, 0);
        Stream bytes = gzipped ? new GzipInput(File, stream) : stream;
        text = new(bytes, encoding, detectEncodingFromByteOrderMarks: true, OpeningBytes, leaveOpen: true);
    }

    private static int FindWords(SepReader.Row row, List<int> words)
    {
        words.Clear();
        for (int column = 0; column < row.ColCount; column++)
        {
            if (!row[column].Span.IsEmpty)
            {
                words.Add(column);
            }
        }

        return words.Count;
    }
}
