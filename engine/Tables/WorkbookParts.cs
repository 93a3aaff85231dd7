using System.Globalization;
using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;

namespace MicrogridEngine.Tables;

/// <summary>
/// Reads from a workbook's XML what ExcelDataReader does not give: its calendar, and its failed formulas.
/// </summary>
internal sealed class WorkbookParts(ZipArchive archive)
{
    public const string MainPart = "xl/workbook.xml";

    private readonly XDocument workbook = Load(archive, MainPart);
    private readonly XDocument relations = Load(archive, "xl/_rels/workbook.xml.rels");

    /// <summary>Whether it counts days from 1904, as Excel for the Mac used to.</summary>
    public bool CountsFrom1904 => Calendar?.Value is "1" or "true";

    private XAttribute? Calendar => Named(workbook, "workbookPr").Attributes("date1904").FirstOrDefault();

    /// <summary>The file, or a copy in which "true" is spelt as "1", which is all that ExcelDataReader knows.</summary>
    public Stream WithPlainCalendar(Stream file)
    {
        file.Position = 0;
        if (Calendar is not { Value: "true" } calendar)
        {
            return file;
        }

        calendar.Value = "1";
        MemoryStream copy = new();
        file.CopyTo(copy);
        using (ZipArchive changed = new(copy, ZipArchiveMode.Update, leaveOpen: true))
        {
            changed.GetEntry(MainPart)!.Delete();
            using Stream part = changed.CreateEntry(MainPart).Open();
            workbook.Save(part);
        }

        copy.Position = 0;
        return copy;
    }

    /// <summary>The failed formulas of a sheet, which ExcelDataReader gives as empty cells.</summary>
    public IEnumerable<FailedFormula> FailedFormulas(string sheetName)
    {
        using Stream part = OpenSheet(sheetName);
        using XmlReader xml = XmlReader.Create(part);
        (int line, int column) = (0, -1);
        while (xml.Read())
        {
            // A row or a cell that does not give its place follows the one before.
            if (xml is { NodeType: XmlNodeType.Element, LocalName: "row", Depth: 2 })
            {
                line = xml.GetAttribute("r") is { } number ? int.Parse(number, CultureInfo.InvariantCulture) : line + 1;
                column = -1;
            }
            else if (xml is { NodeType: XmlNodeType.Element, LocalName: "c", Depth: 3 })
            {
                column = xml.GetAttribute("r") is { } address ? ColumnOf(address) : column + 1;
                if (HasFailed(xml, out string? error))
                {
                    yield return new(line, column, error);
                }
            }
        }
    }

    private static bool HasFailed(XmlReader xml, out string? error)
    {
        string? type = xml.GetAttribute("t"),
            value = null;
        bool hasFormula = false;
        for (bool isOpen = !xml.IsEmptyElement; isOpen && xml.Read() && xml.Depth > 3; )
        {
            hasFormula |= xml.LocalName == "f";
            value = xml is { NodeType: XmlNodeType.Element, LocalName: "v" or "is" } ? "" : value;
            value = xml.NodeType == XmlNodeType.Text && value is not null ? xml.Value : value;
        }

        // Empty text is a value that a formula may well give, but an empty number is none.
        bool isStored = type is "str" or "inlineStr" ? value is not null : !string.IsNullOrEmpty(value);
        error = type == "e" && isStored ? value : null;
        return error is not null || (hasFormula && !isStored);
    }

    private static int ColumnOf(string address) =>
        address
            .TakeWhile(char.IsAsciiLetter)
            .Aggregate(0, (column, letter) => (26 * column) + char.ToUpperInvariant(letter) - 'A' + 1) - 1;

    private static IEnumerable<XElement> Named(XDocument part, string name) =>
        part.Descendants().Where(element => element.Name.LocalName == name);

    private static XDocument Load(ZipArchive archive, string name)
    {
        using Stream part = Open(archive, name);
        using XmlReader xml = XmlReader.Create(part);
        return XDocument.Load(xml);
    }

    private static Stream Open(ZipArchive archive, string name) =>
        archive
            .Entries.First(entry => entry.FullName.Replace('\\', '/').Equals(name, StringComparison.OrdinalIgnoreCase))
            .Open();

    private Stream OpenSheet(string name)
    {
        string id = Named(workbook, "sheet")
            .First(sheet => (string?)sheet.Attribute("name") == name)
            .Attributes()
            .First(attribute => attribute.Name.LocalName == "id")
            .Value;
        string target = Named(relations, "Relationship")
            .First(relation => (string?)relation.Attribute("Id") == id)
            .Attribute("Target")!
            .Value;
        return Open(archive, target.StartsWith('/') ? target[1..] : $"xl/{target}");
    }
}
