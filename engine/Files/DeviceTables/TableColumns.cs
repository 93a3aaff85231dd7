using System.Text.Json;
using MicrogridEngine.Common;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Files;

/// <summary>The header of a device table, and the column that holds each field.</summary>
/// <param name="Header">The row that names the most fields.</param>
/// <param name="ByField">For each field, its column or -1.</param>
internal sealed record TableColumns(KeptRow Header, int[] ByField)
{
    /// <summary>The headings that name no field.</summary>
    public string[] Ignored => [.. Header.Cells.Where((name, column) => name.Length > 0 && !ByField.Contains(column))];

    public static TableColumns Find(TableReader table, string[] fields, JsonElement? mapping)
    {
        Dictionary<string, string> mapped = ReadMapping(fields, mapping);
        string[] wanted = [.. fields.Select(field => ColumnName.Key(mapped.GetValueOrDefault(field, field)))];
        KeptRow header = table.ReadOpening().MaxBy(row => row.Cells.Select(ColumnName.Key).Intersect(wanted).Count())!;
        string[] keys = [.. header.Cells.Select(ColumnName.Key)];
        int[] byField = [.. wanted.Select(key => Array.IndexOf(keys, key))];
        for (int field = 0; field < fields.Length; field++)
        {
            if (mapped.TryGetValue(fields[field], out string? name) && byField[field] < 0)
            {
                throw new FieldException(
                    $"columns.{fields[field]}",
                    $"there is no column {Wording.Quoted(name)} in {table.File}; "
                        + $"the nearest is {Wording.Quoted(Wording.Nearest(name, header.Cells))}"
                );
            }

            if (byField[field] != Array.LastIndexOf(keys, wanted[field]))
            {
                throw table.Fault(header.Line, $"two columns are named {Wording.Quoted(header.Cells[byField[field]])}");
            }
        }

        return byField.Max() >= 0
            ? new(header, byField)
            : throw table.Fault(
                header.Line,
                "no column is named as a field, "
                    + $"such as {Wording.List(fields, most: 5)}; say which is which in columns"
            );
    }

    private static Dictionary<string, string> ReadMapping(string[] fields, JsonElement? mapping)
    {
        Dictionary<string, string> mapped = [];
        foreach (JsonProperty entry in mapping?.EnumerateObject().ToArray() ?? [])
        {
            string place = $"columns.{Wording.Excerpt(entry.Name)}";
            mapped[entry.Name] =
                !fields.Contains(entry.Name)
                    ? throw new FieldException(
                        place,
                        $"is an unknown field; the nearest known one is '{Wording.Nearest(entry.Name, fields)}'"
                    )
                : entry.Value.ValueKind == JsonValueKind.String && ColumnName.Key(entry.Value.GetString()!).Length > 0
                    ? entry.Value.GetString()!
                : throw new FieldException(
                    place,
                    FieldException.Expected("a column's name in quotes", entry.Value).Message
                );
        }

        return mapped;
    }
}
