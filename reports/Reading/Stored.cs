using System.Text.Json;

namespace MicrogridEngine.Reports;

/// <summary>A part of a study's file. One that is missing, or has another type, reads as NaN or as empty.</summary>
internal readonly struct Stored(JsonElement json)
{
    public bool IsObject => json.ValueKind == JsonValueKind.Object;

    public double Number => SummaryJson.Number(json);

    public bool IsTrue => json.ValueKind == JsonValueKind.True;

    public string Text => json.ValueKind == JsonValueKind.String ? json.ToString() : "";

    public Stored[] Entries =>
        json.ValueKind == JsonValueKind.Array ? [.. json.EnumerateArray().Select(entry => new Stored(entry))] : [];

    public double[] Numbers => Array.ConvertAll(Entries, entry => entry.Number);

    public IEnumerable<(string Name, Stored Value)> Fields =>
        SummaryJson.Fields(json).Select(member => (member.Name, new Stored(member.Value)));

    public Stored this[string name] =>
        IsObject && json.TryGetProperty(name, out JsonElement member) ? new(member) : default;
}
