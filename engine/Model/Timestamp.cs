using System.Globalization;

namespace MicrogridEngine;

/// <summary>A clock time, with its offset from UTC when that is known.</summary>
/// <param name="Clock">The date and time as a clock on the site shows them.</param>
/// <param name="Offset">How far that clock is ahead of UTC, or null when unknown.</param>
public readonly record struct Timestamp(DateTime Clock, TimeSpan? Offset = null)
{
    /// <summary>Reads an ISO 8601 time such as <c>2020-07-02T00:00</c> or <c>2026-03-01T12:05:00+01:00</c>.</summary>
    /// <exception cref="InputException">The text is no such time.</exception>
    public static Timestamp Parse(string text) =>
        TryParse(text, out Timestamp time)
            ? time
            : throw new InputException($"'{text}' is not an ISO 8601 time such as 2020-07-02T00:00 or 2020-07-02T00:00+02:00.");

    /// <summary>The time in ISO 8601.</summary>
    public override string ToString() => Offset is { } offset
        ? new DateTimeOffset(DateTime.SpecifyKind(Clock, DateTimeKind.Unspecified), offset).ToString("yyyy-MM-ddTHH:mm:ss.FFFzzz", CultureInfo.InvariantCulture)
        : Clock.ToString("yyyy-MM-ddTHH:mm:ss.FFF", CultureInfo.InvariantCulture);

    internal static bool TryParse(ReadOnlySpan<char> text, out Timestamp time)
    {
        const DateTimeStyles Styles = DateTimeStyles.AllowLeadingWhite | DateTimeStyles.AllowTrailingWhite;
        if (DateTime.TryParseExact(text, ClockFormats, CultureInfo.InvariantCulture, Styles, out DateTime clock))
        {
            time = new(clock);
            return true;
        }

        bool parsed = DateTimeOffset.TryParseExact(text, OffsetFormats, CultureInfo.InvariantCulture, Styles, out DateTimeOffset instant);
        time = parsed ? new(instant.DateTime, instant.Offset) : default;
        return parsed;
    }

    private static readonly string[] ClockFormats =
        ["yyyy-MM-ddTHH:mm", "yyyy-MM-ddTHH:mm:ss.FFFFFFF", "yyyy-MM-dd HH:mm", "yyyy-MM-dd HH:mm:ss.FFFFFFF", "yyyy-MM-dd"];

    private static readonly string[] OffsetFormats = [.. ClockFormats[..^1].Select(format => format + "K")];
}
