using System.Text;
using System.Text.Json;

namespace MicrogridEngine.Comparing;

/// <summary>Figures side by side: a row for each thing compared. A figure that does not exist is null.</summary>
/// <param name="Subject">What the rows are, as the heading of their names.</param>
/// <param name="Headings">The figures' names.</param>
/// <param name="Rows">Each thing's name and figures.</param>
internal sealed record ComparisonTable(string Subject, string[] Headings, (string Name, double?[] Figures)[] Rows)
{
    private const int Format = 1;

    /// <summary>Writes the table as JSON, CSV and Markdown, to files that differ in their extension.</summary>
    public void Save(string pathWithoutExtension)
    {
        JsonOutput.Save($"{pathWithoutExtension}.json", Write);
        SaveLines("csv", Cells(digits: 12).Select(cells => string.Join(',', cells)));
        string[] markdown = [.. Cells(digits: 6).Select(cells => $"| {string.Join(" | ", cells)} |")];
        SaveLines("md", [markdown[0], $"|---|{string.Concat(Headings.Select(_ => "---:|"))}", .. markdown[1..]]);

        void SaveLines(string extension, IEnumerable<string> lines) =>
            AtomicFile.Write($"{pathWithoutExtension}.{extension}", stream => stream.Write(Encoding.UTF8.GetBytes(string.Join('\n', lines) + "\n")));
    }

    private IEnumerable<string[]> Cells(int digits) => Rows
        .Select(row => (string[])[CsvText.Inert(row.Name), .. row.Figures.Select(figure => figure is { } value ? Wording.Number(value, digits) : "")])
        .Prepend([Subject, .. Headings]);

    private void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteNumber("format", Format);
        json.WriteStartArray("rows");
        foreach ((string name, double?[] figures) in Rows)
        {
            json.WriteStartObject();
            json.WriteString(Subject, name);
            foreach ((string heading, double? figure) in Headings.Zip(figures))
            {
                json.WriteNumberOrNull(heading, figure);
            }

            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }
}
