using System.IO.Compression;
using System.Text;
using ExcelDataReader;
using MicrogridEngine.Common;

namespace MicrogridEngine.Tables;

/// <summary>
/// Reads the sheets of an xlsx workbook, one after another. Only this class names the library, so other files never
/// load it.
/// </summary>
internal static class WorkbookFile
{
    private const int SheetRows = 1 << 20;
    private const int SheetColumns = 1 << 14;

    public static TableReader Open(string file, Stream stream)
    {
        try
        {
            using ZipArchive archive = new(stream, ZipArchiveMode.Read, leaveOpen: true);
            RequireWorkbook(file, stream.Length, archive);
            List<TypedRow> rows = ReadRows(file, stream, new WorkbookParts(archive));
            return new TypedReader(file, "an xlsx workbook", rows.Count, row => rows[row]);
        }
        catch (Exception error) when (error is not InputException)
        {
            // The library has no exception of its own for a damaged file.
            throw new InputException($"{file}: the workbook is damaged or cut off.", error);
        }
    }

    /// <summary>The sizes that an archive states can be trusted, since .NET unpacks no more than them.</summary>
    private static void RequireWorkbook(string file, long packedBytes, ZipArchive archive)
    {
        InputFile.RequireModestGrowth(
            file,
            packedBytes,
            archive.Entries.Sum(entry => entry.Length),
            Sizes.LargestWholeFileBytes
        );
        if (archive.GetEntry(WorkbookParts.MainPart) is null)
        {
            throw new InputException(
                $"{file}: this is a zip archive but not an xlsx workbook; " + "unpack it, or save it as xlsx or CSV."
            );
        }
    }

    private static List<TypedRow> ReadRows(string file, Stream stream, WorkbookParts parts)
    {
        // The library asks for Windows-1252 even where it has no use for it.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(
            parts.WithPlainCalendar(stream),
            new() { LeaveOpen = true }
        );
        DateTime dayZero = parts.CountsFrom1904 ? new(1904, 1, 1) : new(1899, 12, 31);
        List<TypedRow> rows = [];
        (int sheet, long cells) = (0, 0);
        do
        {
            // The library leaves out failed formulas at the edges of a sheet.
            ILookup<int, FailedFormula> failed = parts.FailedFormulas(reader.Name).ToLookup(formula => formula.Line);
            int height = failed.Select(line => line.Key).Append(reader.RowCount).Max();
            int width = failed
                .SelectMany(line => line, (_, formula) => formula.Column + 1)
                .Append(reader.FieldCount)
                .Max();
            cells += (long)height * Math.Max(1, width);
            if (height > SheetRows || width > SheetColumns || cells > Sizes.MostWorkbookCells)
            {
                throw new InputException(
                    $"{file}: the workbook is larger than the {Sizes.MostWorkbookCells} "
                        + "cells that can be read; save its table as CSV."
                );
            }

            for (int line = 1; line <= height; line++)
            {
                object?[] values = new object?[width];
                for (int column = 0, stored = reader.Read() ? reader.FieldCount : 0; column < stored; column++)
                {
                    values[column] = RoundTimes(reader.GetValue(column), dayZero);
                }

                foreach (FailedFormula formula in failed[line])
                {
                    values[formula.Column] = formula;
                }

                rows.Add(new(sheet, line, values));
            }

            sheet++;
        } while (reader.NextResult());
        return rows;
    }

    /// <summary>
    /// Rounds a time to the second, since a workbook keeps it as an inexact fraction of a day. A time on the calendar's
    /// day 0 is a time of day with no date.
    /// </summary>
    private static object? RoundTimes(object? value, DateTime dayZero) =>
        value switch
        {
            DateTime time when time < dayZero.AddDays(2) => ToSecond(time.Ticks - dayZero.Ticks),
            DateTime time => new DateTime(ToSecond(time.Ticks).Ticks),
            TimeSpan clock => ToSecond(clock.Ticks),
            _ => value,
        };

    private static TimeSpan ToSecond(long ticks) =>
        TimeSpan.FromSeconds((ticks + (TimeSpan.TicksPerSecond / 2)) / TimeSpan.TicksPerSecond);
}
