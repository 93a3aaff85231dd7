using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace MicrogridEngine;

/// <summary>Reads the sheets of an xlsx workbook, one after another. Only this class names the library, so other files never load it.</summary>
internal static class WorkbookFile
{
    private const int SheetRows = 1 << 20;
    private const int SheetColumns = 1 << 14;

    public static TableReader Open(string file, Stream stream)
    {
        try
        {
            RequireWorkbook(file, stream);
            List<TypedRow> rows = ReadRows(file, stream);
            return new TypedReader(file, "an xlsx workbook", rows.Count, row => rows[row]);
        }
        catch (Exception error) when (error is not InputException)
        {
            // The library has no exception of its own for a damaged file.
            throw new InputException($"{file}: the workbook is damaged or cut off.", error);
        }
    }

    /// <summary>The sizes that an archive states can be trusted, since .NET unpacks no more than them.</summary>
    private static void RequireWorkbook(string file, Stream stream)
    {
        using ZipArchive archive = new(stream, ZipArchiveMode.Read, leaveOpen: true);
        InputFile.RequireModestGrowth(file, stream.Length, archive.Entries.Sum(entry => entry.Length), Sizes.LargestWholeFileBytes);
        if (archive.GetEntry("xl/workbook.xml") is null)
        {
            throw new InputException($"{file}: this is a zip archive but not an xlsx workbook; unpack it, or save it as xlsx or CSV.");
        }
    }

    private static List<TypedRow> ReadRows(string file, Stream stream)
    {
        // The library asks for Windows-1252 even where it has no use for it.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        stream.Position = 0;
        using IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(stream, new() { LeaveOpen = true });
        List<TypedRow> rows = [];
        (int sheet, long cells) = (0, 0);
        do
        {
            cells += (long)reader.RowCount * Math.Max(1, reader.FieldCount);
            if (reader.RowCount > SheetRows || reader.FieldCount > SheetColumns || cells > Sizes.MostWorkbookCells)
            {
                throw new InputException($"{file}: the workbook is larger than the {Sizes.MostWorkbookCells} cells that can be read; save its table as CSV.");
            }

            for (int line = 1; reader.Read(); line++)
            {
                rows.Add(new(sheet, line, [.. Enumerable.Range(0, reader.FieldCount).Select(column => Tidy(reader.GetValue(column)))]));
            }

            sheet++;
        }
        while (reader.NextResult());
        return rows;
    }

    /// <summary>A workbook keeps times as fractions of a day, which miss the second, and a time alone as one on its day 0.</summary>
    private static object? Tidy(object? value) => value switch
    {
        DateTime time when time < new DateTime(1900, 1, 2) => ToSecond(time.Ticks - new DateTime(1899, 12, 31).Ticks),
        DateTime time => new DateTime(ToSecond(time.Ticks).Ticks),
        TimeSpan clock => ToSecond(clock.Ticks),
        _ => value,
    };

    private static TimeSpan ToSecond(long ticks) => TimeSpan.FromSeconds((ticks + (TimeSpan.TicksPerSecond / 2)) / TimeSpan.TicksPerSecond);
}
