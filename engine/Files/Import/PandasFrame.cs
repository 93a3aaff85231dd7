using System.Text.Json;
using MicrogridEngine.Common;

namespace MicrogridEngine.Files;

/// <summary>Reads the tables of a pandapower file: pandas frames, each kept as JSON within a string.</summary>
internal static class PandasFrame
{
    /// <summary>The rows of a frame, or none if the entry is something else.</summary>
    public static List<FrameRow> Rows(string table, JsonElement entry)
    {
        if (
            Member(entry, "_class") is not { ValueKind: JsonValueKind.String } kind
            || !kind.ValueEquals("DataFrame")
            || Member(entry, "_object") is not { } frame
        )
        {
            return [];
        }

        try
        {
            frame = frame.ValueKind == JsonValueKind.String ? JsonElement.Parse(frame.GetString()!) : frame;
            Dictionary<string, int> columns = [];
            foreach ((int column, JsonElement name) in frame.GetProperty("columns").EnumerateArray().Index())
            {
                columns[name.ToString()] = column;
            }

            return
            [
                .. frame
                    .GetProperty("index")
                    .EnumerateArray()
                    .Zip(frame.GetProperty("data").EnumerateArray(), (index, cells) =>
                        new FrameRow(table, index.ToString(), columns, [.. cells.EnumerateArray()])
                    ),
            ];
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or KeyNotFoundException)
        {
            throw new FieldException(
                Wording.Excerpt(table),
                "is not a table with columns, an index and data, as pandapower's to_json writes it"
            );
        }
    }

    public static JsonElement? Member(JsonElement json, string name) =>
        json.ValueKind == JsonValueKind.Object && json.TryGetProperty(name, out JsonElement member) ? member : null;
}

/// <summary>A row of a pandapower table.</summary>
internal sealed class FrameRow(string table, string index, Dictionary<string, int> columns, JsonElement[] cells)
{
    public string Index => index;

    public bool InService => Flag("in_service");

    /// <summary>A number that the row must have.</summary>
    public double this[string column] => Number(column) ?? throw Fault(column, "must be a number");

    /// <summary>A number, or null where pandas has NaN or no such column.</summary>
    public double? Number(string column) =>
        Cell(column) switch
        {
            { ValueKind: JsonValueKind.Undefined or JsonValueKind.Null } => null,
            { ValueKind: JsonValueKind.Number } cell
                when cell.TryGetDouble(out double number) && double.IsFinite(number) => number,
            _ => throw Fault(column, "must be a number"),
        };

    /// <summary>The index of the row that a column refers to.</summary>
    public string Reference(string column) => Wording.Number(this[column], digits: 15);

    public bool Has(string column) => columns.ContainsKey(column);

    public string Text(string column) => Cell(column).ToString();

    /// <summary>A flag, which is true unless the row says otherwise.</summary>
    public bool Flag(string column) => Text(column) is not ("False" or "0" or "0.0");

    public FieldException Fault(string column, string cause) =>
        new($"{table}[{Wording.Excerpt(index)}].{column}", cause);

    private JsonElement Cell(string column) =>
        columns.TryGetValue(column, out int place) && place < cells.Length ? cells[place] : default;
}
