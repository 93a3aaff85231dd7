using System.Text;
using System.Text.Json;

namespace MicrogridEngine.Common;

/// <summary>
/// Explains why text is not JSON. It reads the text a second time, to name the field as well as the line.
/// </summary>
internal static class JsonSyntax
{
    private static JsonReaderOptions Options =>
        new()
        {
            AllowTrailingCommas = true,
            CommentHandling = JsonCommentHandling.Skip,
            MaxDepth = Sizes.DeepestNesting,
        };

    public static string Explain(ReadOnlySpan<byte> utf8, JsonException error)
    {
        if (utf8.Trim(" \t\r\n"u8).IsEmpty)
        {
            return "there is nothing in it; expected a JSON object.";
        }

        // Told that more may follow, the reader stops without complaint exactly when the text is cut off.
        Utf8JsonReader reader = new(utf8, isFinalBlock: false, new JsonReaderState(Options));
        List<Level> levels = [];
        string cause = "the JSON is cut off before its end";
        try
        {
            while (reader.Read())
            {
                Follow(ref reader, levels);
            }
        }
        catch (JsonException)
        {
            cause = Cause(utf8[(int)reader.BytesConsumed..]);
        }

        if (levels.Count >= Sizes.DeepestNesting)
        {
            return $"line {error.LineNumber + 1}: brackets are nested deeper "
                + $"than the {Sizes.DeepestNesting} levels that can be read.";
        }

        return new FieldException(Path(levels), cause).InFile($"line {error.LineNumber + 1}").Message;
    }

    /// <summary>The line of the first string that cannot be unescaped, if there is one.</summary>
    public static int? LineOfBadEscape(ReadOnlySpan<byte> utf8)
    {
        Utf8JsonReader reader = new(utf8, Options);
        try
        {
            while (reader.Read())
            {
                _ = reader.ValueIsEscaped ? reader.GetString() : null;
            }

            return null;
        }
        catch (InvalidOperationException)
        {
            return utf8[..(int)reader.TokenStartIndex].Count((byte)'\n') + 1;
        }
    }

    private static void Follow(ref Utf8JsonReader reader, List<Level> levels)
    {
        switch (reader.TokenType)
        {
            case JsonTokenType.StartObject or JsonTokenType.StartArray:
                levels.Add(new Level { IsList = reader.TokenType == JsonTokenType.StartArray });
                return;
            case JsonTokenType.PropertyName:
                levels[^1].Field = Encoding.UTF8.GetString(reader.ValueSpan);
                return;
            case JsonTokenType.EndObject or JsonTokenType.EndArray:
                levels.RemoveAt(levels.Count - 1);
                break;
            case JsonTokenType.String when levels is [.., { Field: "name" } named]:
                named.Name = Encoding.UTF8.GetString(reader.ValueSpan);
                break;
        }

        if (levels is [.., var level])
        {
            level.Field = null;
            level.Finished++;
        }
    }

    private static string Path(List<Level> levels)
    {
        FieldException place = new("");
        for (int depth = levels.Count - 1; depth >= 0; depth--)
        {
            if (levels[depth].IsList)
            {
                place.WithinEntry(levels[depth].Finished, levels.ElementAtOrDefault(depth + 1)?.Name);
            }
            else if (levels[depth].Field is { } field)
            {
                place.Within(Wording.Excerpt(field));
            }
        }

        return place.Path;
    }

    private static string Cause(ReadOnlySpan<byte> rest)
    {
        rest = rest.TrimStart(" \t\r\n,:"u8);
        string near = Encoding.UTF8.GetString(rest[..Math.Min(rest.Length, 30)]).Split('\r', '\n')[0];
        string word = near.Split(',', ']', '}', ' ')[0];
        if (word.TrimStart('-', '+').ToUpperInvariant() is "NAN" or "INF" or "INFINITY")
        {
            return $"must be a finite number, but is {word}";
        }

        return $"this is not valid JSON{(near.Length == 0 ? "" : " near " + Wording.Quoted(near))}; "
            + "look for a comma, "
            + "colon or bracket that is missing or extra, "
            + "text that is not in double quotes, or a single backslash";
    }

    /// <summary>An object or a list that is still open.</summary>
    private sealed class Level
    {
        public bool IsList { get; init; }

        public int Finished { get; set; }

        public string? Field { get; set; }

        public string? Name { get; set; }
    }
}
