using System.Text.Json;
using System.Text.Json.Nodes;
using MicrogridEngine.Common;

namespace MicrogridEngine.Fields;

/// <summary>A whole number within a range.</summary>
internal sealed class CountType(int least, int most) : FieldType<int>
{
    private readonly NumberType range = new(least, most);

    public override int Read(JsonElement json)
    {
        double value = range.Read(json);
        range.Validate(value);
        return double.IsInteger(value) ? (int)value : throw FieldException.Expected("a whole number", json);
    }

    public override void Validate(int value) => range.Validate(value);

    public override void Write(Utf8JsonWriter writer, int value) => writer.WriteNumberValue(value);

    public override JsonObject Schema() =>
        new()
        {
            ["type"] = "integer",
            ["minimum"] = least,
            ["maximum"] = most,
        };
}

/// <summary>True or false. Since results give a status as 1 or 0, those are read too.</summary>
internal sealed class FlagType : FieldType<bool>
{
    public override bool Read(JsonElement json) =>
        json.ValueKind switch
        {
            JsonValueKind.True => true,
            JsonValueKind.False => false,
            JsonValueKind.Number when json.TryGetDouble(out double value) && value is 0 or 1 => value == 1,
            _ => throw FieldException.Expected("true or false", json),
        };

    public override bool ReadCell(TableCell cell) =>
        cell.Text.ToString().ToUpperInvariant() switch
        {
            "TRUE" or "YES" or "1" => true,
            "FALSE" or "NO" or "0" => false,
            _ => throw cell.Expected("true or false"),
        };

    public override void Validate(bool value) { }

    public override void Write(Utf8JsonWriter writer, bool value) => writer.WriteBooleanValue(value);

    public override JsonObject Schema() => new() { ["enum"] = new JsonArray(true, false, 1, 0) };
}

/// <summary>A string.</summary>
internal class TextType(bool mayBeBlank) : FieldType<string>
{
    public override string Read(JsonElement json) =>
        json.ValueKind == JsonValueKind.String
            ? json.GetString()!
            : throw FieldException.Expected("text in quotes", json);

    public override string ReadCell(TableCell cell) => cell.Text.ToString();

    public override void Validate(string value)
    {
        if (value is null || (!mayBeBlank && string.IsNullOrWhiteSpace(value)))
        {
            throw new FieldException(value is null ? "must not be null" : "must not be blank");
        }
    }

    public override void Write(Utf8JsonWriter writer, string value) => writer.WriteStringValue(value);

    public override JsonObject Schema() =>
        mayBeBlank ? new() { ["type"] = "string" } : new() { ["type"] = "string", ["minLength"] = 1 };
}

/// <summary>The name of a time zone.</summary>
internal sealed class ZoneType() : TextType(mayBeBlank: false)
{
    public override void Validate(string value)
    {
        base.Validate(value);
        if (ClockZone.Named(value) is null)
        {
            throw new FieldException(ClockZone.Unknown(value));
        }
    }
}

/// <summary>A point or a comma.</summary>
internal sealed class DecimalMarkType() : TextType(mayBeBlank: false)
{
    public override void Validate(string value)
    {
        if (value is not ("." or ","))
        {
            throw new FieldException($"must be \".\" or \",\", but is {Wording.Quoted(value)}");
        }
    }

    public override JsonObject Schema() => new() { ["enum"] = new JsonArray(".", ",") };
}

/// <summary>One of a few words, each standing for a member of an enumeration.</summary>
internal sealed class ChoiceType<T>(params (string Word, T Member)[] choices) : FieldType<T>
    where T : struct, Enum
{
    private string Words => string.Join(" or ", choices.Select(choice => $"\"{choice.Word}\""));

    public override T Read(JsonElement json) =>
        Find(word => json.ValueKind == JsonValueKind.String && json.ValueEquals(word))
        ?? throw FieldException.Expected(Words, json);

    public override T ReadCell(TableCell cell) => Named(cell.Text.ToString()) ?? throw cell.Expected(Words);

    /// <summary>The member that a word in any case stands for, if any does.</summary>
    public T? Named(string text) => Find(word => text.Equals(word, StringComparison.OrdinalIgnoreCase));

    public override void Validate(T value)
    {
        if (!Enum.IsDefined(value))
        {
            throw new FieldException($"must be {Words}, but is {value}");
        }
    }

    public override void Write(Utf8JsonWriter writer, T value) =>
        writer.WriteStringValue(choices.First(choice => choice.Member.Equals(value)).Word);

    public override JsonObject Schema() =>
        new() { ["enum"] = new JsonArray([.. choices.Select(choice => (JsonNode)choice.Word)]) };

    private T? Find(Func<string, bool> isWritten) =>
        Array.Find(choices, choice => isWritten(choice.Word)) is { Word: not null } found ? found.Member : null;
}

/// <summary>A time in ISO 8601.</summary>
internal sealed class TimeType : FieldType<Timestamp>
{
    public override Timestamp Read(JsonElement json) =>
        json.ValueKind == JsonValueKind.String && Timestamp.TryParse(json.GetString(), out Timestamp time)
            ? time
            : throw FieldException.Expected(
                "an ISO 8601 time such as \"2020-07-02T00:00\" or \"2020-07-02T00:00+02:00\"",
                json
            );

    public override void Validate(Timestamp value)
    {
        if (!value.IsValid)
        {
            throw new FieldException(
                "its offset from UTC must be whole minutes, "
                    + "up to 14 hours, and leave it within the years 1 to 9999"
            );
        }
    }

    public override void Write(Utf8JsonWriter writer, Timestamp value) => writer.WriteStringValue(value.ToString());

    public override JsonObject Schema() => new() { ["type"] = "string", ["pattern"] = @"^\d{4}-\d{2}-\d{2}" };
}
