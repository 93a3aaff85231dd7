using System.Text.Json.Nodes;

namespace MicrogridEngine.Common;

/// <summary>Turns lists and dictionaries into JSON.</summary>
internal static class JsonCollections
{
    public static JsonArray ToJsonArray<T>(this IEnumerable<T> entries, Func<T, JsonNode?> convert) =>
        new([.. entries.Select(convert)]);

    public static JsonArray ToJsonArray(this IEnumerable<string> texts) => texts.ToJsonArray(text => text);

    public static JsonObject ToJsonObject<T>(
        this IEnumerable<KeyValuePair<string, T>> entries,
        Func<T, JsonNode?> convert
    ) => new(entries.Select(entry => KeyValuePair.Create(entry.Key, convert(entry.Value))));
}
