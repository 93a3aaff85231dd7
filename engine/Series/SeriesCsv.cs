using System.Globalization;
using System.Runtime.CompilerServices;
using nietras.SeparatedValues;

namespace MicrogridEngine;

/// <summary>Reads and writes plain CSV series: a header, then a row per interval with its ISO 8601 time.</summary>
internal static class SeriesCsv
{
    /// <summary>The separators that are recognised. Of those in the header, the commonest is used.</summary>
    private const string Separators = ",;\t|";

    public static SeriesTable Read(string path, TimeZoneInfo? zone) => InputFile.Read(path, stream =>
    {
        try
        {
            using StreamReader text = new(stream, detectEncodingFromByteOrderMarks: true);
            return Read(path, text, stream.CanSeek ? stream.Length : 0, zone);
        }
        catch (Exception error) when (error is InvalidDataException or NotSupportedException)
        {
            throw new InputException($"{path}: this is not readable as CSV; look for a quote that is never closed.", error);
        }
    });

    public static void Write(SeriesTable table, Stream stream)
    {
        using SepWriter writer = Sep.New(',').Writer(options => options with { WriteHeader = false, Escape = true }).To(stream, leaveOpen: true);
        using (SepWriter.Row header = writer.NewRow())
        {
            header[0].Set("time");
            for (int column = 0; column < table.Columns.Length; column++)
            {
                header[column + 1].Set(table.Columns[column].Name);
            }
        }

        for (int index = 0; index < table.Times.Length; index++)
        {
            using SepWriter.Row row = writer.NewRow();
            row[0].Set(table.TimeOf(table.Times.Span[index]).ToString());
            for (int column = 0; column < table.Columns.Length; column++)
            {
                row[column + 1].Format(table.Columns[column].Values.Span[index]);
            }
        }
    }

    private static SeriesTable Read(string path, StreamReader text, long bytes, TimeZoneInfo? zone)
    {
        int headerLine = 1;
        string? header;
        while ((header = text.ReadLine()) is not null && string.IsNullOrWhiteSpace(header))
        {
            headerLine++;
        }

        if (header is null || header.Contains('\0', StringComparison.Ordinal))
        {
            throw new InputException($"{path}: " + (header is null ? "the file is empty." : "this is not a text file; save it as CSV in UTF-8."));
        }

        string unquoted = string.Concat(header.Split('"').Where((_, part) => part % 2 == 0));
        SepReaderOptions options = Sep.New(Separators.MaxBy(separator => unquoted.AsSpan().Count(separator))).Reader() with
        {
            HasHeader = false,
            Unescape = true,
            DisableColCountCheck = true,
        };
        string[] names = ReadNames(options with { Trim = SepTrim.All }, header, $"{path}: line {headerLine}");
        using SepReader reader = options.From(text);
        SeriesTableBuilder? table = null;
        int timeColumn = 0;
        foreach (SepReader.Row row in reader)
        {
            int filled = FilledCells(row);
            if (filled == 0)
            {
                continue;
            }

            if (table is null)
            {
                timeColumn = FindTimeColumn(row, Math.Min(filled, names.Length));
                table = new(path, [.. names[..timeColumn], .. names[(timeColumn + 1)..]], zone);

                // Sizing the columns once spares a year of rows its many copies.
                table.Reserve(bytes * 11 / 10 / Math.Max(row.Span.Length + 1, 16 + (2 * names.Length)));
            }

            // Sep counts one line too many before a lone row with no line break after it.
            int line = headerLine + (row.RowIndex == 0 ? 1 : row.LineNumberFrom);
            ReadRow(row, line, timeColumn, names.Length, table);
            if (filled > names.Length)
            {
                throw table.Fault(line, $"the row has {filled} cells, but the header has {names.Length}; write numbers with a decimal point and no thousands marks");
            }
        }

        return table?.Build() ?? throw new InputException($"{path}: there are no rows under the header.");
    }

    private static string[] ReadNames(SepReaderOptions options, string header, string place)
    {
        using SepReader reader = options.FromText(header);
        string[] names = reader.MoveNext() ? reader.Current[..].ToStringsArray() : [];
        if (names.Length < 2 || Timestamp.TryParse(names[0], out _))
        {
            throw new InputException($"{place}: expected a header that names the time column and then the series, such as 'time,load_kw', but found {Wording.Quoted(header)}.");
        }

        return names;
    }

    /// <summary>The cells up to the last that holds anything, since spreadsheets pad rows and add empty ones.</summary>
    private static int FilledCells(SepReader.Row row)
    {
        int filled = row.ColCount;
        while (filled > 0 && row[filled - 1].Span.IsWhiteSpace())
        {
            filled--;
        }

        return filled;
    }

    /// <summary>The first column that holds a time. If none does, it is the first column that is at fault.</summary>
    private static int FindTimeColumn(SepReader.Row row, int cells)
    {
        for (int column = 0; column < cells; column++)
        {
            if (Timestamp.TryParse(row[column].Span, out _))
            {
                return column;
            }
        }

        return 0;
    }

    // Left to tiered compilation, most of a year's cells would be read before this was optimised.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void ReadRow(SepReader.Row row, int line, int timeColumn, int width, SeriesTableBuilder table)
    {
        ReadOnlySpan<char> cell = timeColumn < row.ColCount ? row[timeColumn].Span : [];
        if (!Timestamp.TryParse(cell, out Timestamp time))
        {
            throw table.Fault(line, $"column {timeColumn + 1} must hold an ISO 8601 time such as 2020-07-02T00:00 or 2020-07-02T00:00+02:00, but holds {Wording.Quoted(cell)}");
        }

        table.AddRow(line, time);
        for (int series = 0; series < width - 1; series++)
        {
            int column = series < timeColumn ? series : series + 1;
            cell = column < row.ColCount ? row[column].Span : [];

            // Sep's own parser skips commas, and so would take a decimal comma's 1,5 for 15.
            if (double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value))
            {
                table.AddValue(series, value);
            }
            else
            {
                table.AddBadCell(series, line, cell.Trim());
            }
        }
    }
}
