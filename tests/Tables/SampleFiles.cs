using System.IO.Compression;
using System.Text;
using Parquet.Serialization;

namespace MicrogridEngine.Tests;

/// <summary>One small series in each format: two hours from 2024, in which the column Wärme is 1.234 and 2.</summary>
internal static class SampleFiles
{
    public const string Text = "time,Wärme\n2024-01-01 00:00,1.234\n2024-01-01 01:00,2\n";

    private const string Schemas = "http://schemas.openxmlformats.org";

    public static byte[] Gzip(byte[] bytes)
    {
        using MemoryStream packed = new();
        using (GZipStream gzip = new(packed, CompressionLevel.Optimal))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }

    public static byte[] Parquet()
    {
        using MemoryStream bytes = new();
        ParquetSerializer
            .SerializeAsync<Reading>(
                [new() { Time = new(2024, 1, 1), Wärme = 1.234 }, new() { Time = new(2024, 1, 1, 1, 0, 0), Wärme = 2 }],
                bytes
            )
            .GetAwaiter()
            .GetResult();
        return bytes.ToArray();
    }

    /// <summary>It has a title above the header, and dates kept as days since 1900.</summary>
    public static byte[] Workbook() =>
        WorkbookOf(
            """
            <row r='1'><c r='A1' t='inlineStr'><is><t>Readings</t></is></c></row>
            <row r='3'><c r='A3' t='inlineStr'><is><t>time</t></is></c>
                <c r='B3' t='inlineStr'><is><t>Wärme</t></is></c></row>
            <row r='4'><c r='A4' s='1'><v>45292</v></c><c r='B4'><v>1.234</v></c></row>
            <row r='5'><c r='A5' s='1'><v>45292.041666666</v></c><c r='B5'><v>2</v></c></row>
            """
        );

    /// <summary>A workbook of one sheet, in which style 1 is a date and time.</summary>
    public static byte[] WorkbookOf(string rows, string date1904 = "false") =>
        Zip(
            (
                "xl/workbook.xml",
                $"""
                <workbook xmlns='{Schemas}/spreadsheetml/2006/main' xmlns:r='{Schemas}/officeDocument/2006/relationships'>
                <workbookPr date1904='{date1904}'/><sheets><sheet name='A' sheetId='1' r:id='a'/></sheets></workbook>
                """
            ),
            (
                "xl/_rels/workbook.xml.rels",
                $"<Relationships xmlns='{Schemas}/package/2006/relationships'><Relationship Id='a' "
                    + "Target='worksheets/sheet1.xml'/></Relationships>"
            ),
            (
                "xl/styles.xml",
                $"<styleSheet xmlns='{Schemas}/spreadsheetml/2006/main'><cellXfs><xf numFmtId='0'/><xf "
                    + "numFmtId='22' applyNumberFormat='1'/></cellXfs></styleSheet>"
            ),
            (
                "xl/worksheets/sheet1.xml",
                $"<worksheet xmlns='{Schemas}/spreadsheetml/2006/main'><sheetData>{rows}</sheetData></worksheet>"
            )
        );

    /// <summary>The text of every cell in a file, by row.</summary>
    public static string[][] Cells(byte[] file)
    {
        using ScratchFolder folder = new();
        File.WriteAllBytes(folder.PathOf("table"), file);
        return TableReader.Read(folder.PathOf("table"), table =>
            table.ReadOpening().Select(row => row.Cells).ToArray()
        );
    }

    public static byte[] Zip(params (string Name, string Text)[] entries)
    {
        using MemoryStream bytes = new();
        using (ZipArchive archive = new(bytes, ZipArchiveMode.Create))
        {
            foreach ((string name, string text) in entries)
            {
                using Stream entry = archive.CreateEntry(name).Open();
                entry.Write(Encoding.UTF8.GetBytes(text));
            }
        }

        return bytes.ToArray();
    }

    private sealed class Reading
    {
        public DateTime Time { get; set; }

        public double? Wärme { get; set; }
    }
}
