using System.Collections.Immutable;
using System.Text;
using System.Text.Json;
using MicrogridEngine.Common;
using MicrogridEngine.Studies;

namespace MicrogridEngine;

/// <summary>Figures side by side: a row for each controller, or for each site and method.</summary>
public sealed class ComparisonTable
{
    private const int Format = 1;

    private readonly string subject;
    private readonly bool namesSites;

    internal ComparisonTable(
        string subject,
        bool namesSites,
        IEnumerable<(string Site, string Name, (string Heading, double? Value)[] Figures)> rows
    )
    {
        (this.subject, this.namesSites) = (subject, namesSites);
        var all = rows.ToArray();
        Headings = [.. all.Take(1).SelectMany(row => row.Figures, (_, figure) => figure.Heading)];
        Rows = [.. all.Select(row => new ComparisonRow(row.Site, row.Name, row.Figures.ToDictionary()))];
    }

    /// <summary>The figures' names, in order.</summary>
    public ImmutableArray<string> Headings { get; }

    /// <summary>The things compared.</summary>
    public ImmutableArray<ComparisonRow> Rows { get; }

    private string[] NameHeadings => namesSites ? ["site", subject] : [subject];

    /// <summary>Writes the table as JSON, CSV and Markdown, to files that differ in their extension.</summary>
    /// <exception cref="InputException">A file cannot be written.</exception>
    public void Save(string pathWithoutExtension)
    {
        SaveData(pathWithoutExtension);
        SaveLines(
            $"{pathWithoutExtension}.md",
            MarkdownTable.Lines([.. NameHeadings, .. Headings], Cells(name => name, digits: 6), NameHeadings.Length)
        );
    }

    internal void SaveData(string pathWithoutExtension)
    {
        JsonOutput.Save($"{pathWithoutExtension}.json", Write);
        SaveCsv($"{pathWithoutExtension}.csv", [.. NameHeadings, .. Headings], Cells(CsvText.Inert, digits: 12));
    }

    internal static void SaveCsv(string path, string[] headings, IEnumerable<string[]> rows) =>
        SaveLines(path, rows.Prepend(headings).Select(cells => string.Join(',', cells)));

    internal static void SaveLines(string path, IEnumerable<string> lines) =>
        AtomicFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n")));

    internal static string Cell(double? figure, int digits = 12) =>
        figure is { } value ? Wording.Number(value, digits) : "";

    private string[] NamesOf(ComparisonRow row) => namesSites ? [row.Site, row.Name] : [row.Name];

    private IEnumerable<string[]> Cells(Func<string, string> escape, int digits) =>
        Rows.Select(row =>
            (string[])
                [.. NamesOf(row).Select(escape), .. Headings.Select(heading => Cell(row.Figures[heading], digits))]
        );

    private void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteNumber("format", Format);
        json.WriteStartArray("rows");
        foreach (ComparisonRow row in Rows)
        {
            json.WriteStartObject();
            foreach ((string heading, string name) in NameHeadings.Zip(NamesOf(row)))
            {
                json.WriteString(heading, name);
            }

            foreach (string heading in Headings)
            {
                json.WriteNumberOrNull(heading, row.Figures[heading]);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }
}

/// <summary>A row of a <see cref="ComparisonTable"/>.</summary>
public sealed record ComparisonRow
{
    internal ComparisonRow(string site, string name, IReadOnlyDictionary<string, double?> figures) =>
        (Site, Name, Figures) = (site, name, figures);

    /// <summary>The site that it is about.</summary>
    public string Site { get; internal init; }

    /// <summary>The controller or the method.</summary>
    public string Name { get; internal init; }

    /// <summary>By heading. One that does not exist is null.</summary>
    public IReadOnlyDictionary<string, double?> Figures { get; internal init; }
}
