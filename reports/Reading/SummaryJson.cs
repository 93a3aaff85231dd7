using System.Text.Json;

namespace MicrogridEngine.Reports;

/// <summary>
/// Reads what a result and a run's summary have in common. A field of another type than expected is passed over.
/// </summary>
internal static class SummaryJson
{
    private const int MostWarnings = 50;

    /// <summary>The lists of records that are shown as tables, each with a column per field.</summary>
    private static readonly string[] TableNames = ["scenarios", "violations", "demand_peaks"];

    public static JsonElement Member(JsonElement json, string name, JsonValueKind kind) =>
        json.ValueKind == JsonValueKind.Object
        && json.TryGetProperty(name, out JsonElement member)
        && member.ValueKind == kind
            ? member
            : default;

    public static JsonProperty[] Fields(JsonElement json) =>
        json.ValueKind == JsonValueKind.Object ? [.. json.EnumerateObject()] : [];

    public static IEnumerable<JsonElement> Entries(JsonElement json, string name) =>
        Member(json, name, JsonValueKind.Array) is { ValueKind: JsonValueKind.Array } list ? list.EnumerateArray() : [];

    public static string Text(JsonElement json, string name) => Member(json, name, JsonValueKind.String).ToString();

    /// <summary>A number, or NaN for anything else.</summary>
    public static double Number(JsonElement json) =>
        json.ValueKind == JsonValueKind.Number && json.TryGetDouble(out double number) ? Plausible(number) : double.NaN;

    /// <summary>A number that sums and scales cannot take to infinity, or else NaN.</summary>
    public static double Plausible(double number) => Math.Abs(number) < 1e100 ? number : double.NaN;

    public static Dictionary<string, double> Numbers(JsonElement json) =>
        Fields(json)
            .Where(field => !double.IsNaN(Number(field.Value)))
            .DistinctBy(field => field.Name)
            .ToDictionary(field => field.Name, field => Number(field.Value));

    public static List<string> Warnings(JsonElement json) =>
        [
            .. Entries(json, "warnings")
                .Select(warning => warning.ToString())
                .Prepend(Text(json, "message"))
                .Where(text => text.Length > 0)
                .Distinct()
                .Take(MostWarnings),
        ];

    public static List<TextTable> Tables(JsonElement json) =>
        [.. TableNames.Select(name => Table(json, name)).Where(table => table.Count > 0)];

    private static TextTable Table(JsonElement json, string name)
    {
        JsonElement[] records = [.. Entries(json, name).Take(TextTable.MostRows)];
        string[] fields =
        [
            .. records.SelectMany(Fields).Select(field => field.Name).Distinct().Take(TextTable.MostColumns),
        ];
        string[][] rows = [.. records.Select(record => Array.ConvertAll(fields, field => Cell(record, field)))];
        return new(Headlines.Label(name), Array.ConvertAll(fields, Headlines.Label), rows, Entries(json, name).Count());
    }

    private static string Cell(JsonElement record, string field) =>
        Number(Member(record, field, JsonValueKind.Number)) is not double.NaN and var number
            ? Headlines.Number(number)
            : Wording.Excerpt(Text(record, field));
}
