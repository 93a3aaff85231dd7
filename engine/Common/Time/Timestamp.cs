using System.Globalization;
using MicrogridEngine.Common;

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
            : throw new InputException(
                $"'{text}' is not an ISO 8601 time such as 2020-07-02T00:00 or 2020-07-02T00:00+02:00."
            );

    /// <summary>The time in ISO 8601.</summary>
    public override string ToString() =>
        Offset is { } offset
            ? new DateTimeOffset(DateTime.SpecifyKind(Clock, DateTimeKind.Unspecified), offset).ToString(
                "yyyy-MM-ddTHH:mm:ss.FFFzzz",
                CultureInfo.InvariantCulture
            )
            : Clock.ToString("yyyy-MM-ddTHH:mm:ss.FFF", CultureInfo.InvariantCulture);

    /// <summary>Whether the offset, if any, is one that a clock can have.</summary>
    internal bool IsValid =>
        Offset is not { } offset
        || (
            offset.Ticks % TimeSpan.TicksPerMinute == 0
            && Math.Abs(offset.TotalHours) <= 14
            && (ulong)Ticks <= (ulong)DateTime.MaxValue.Ticks
        );

    /// <summary>The ticks in UTC when the offset is known, or else on the clock.</summary>
    internal long Ticks => Clock.Ticks - (Offset?.Ticks ?? 0);

    /// <summary>
    /// The time at some ticks, on the clock of a zone, or else of a fixed offset, or else as written.
    /// </summary>
    internal static Timestamp At(long ticks, ClockZone? zone, TimeSpan? offset)
    {
        offset = zone?.OffsetAt(ticks) ?? offset;
        return new(new DateTime(Math.Clamp(ticks + (offset?.Ticks ?? 0), 0, DateTime.MaxValue.Ticks)), offset);
    }

    internal static bool TryParse(ReadOnlySpan<char> text, out Timestamp time)
    {
        if (TryParseWholeSeconds(text, out time))
        {
            return true;
        }

        const DateTimeStyles Styles = DateTimeStyles.AllowLeadingWhite | DateTimeStyles.AllowTrailingWhite;
        if (DateTime.TryParseExact(text, ClockFormats, CultureInfo.InvariantCulture, Styles, out DateTime clock))
        {
            time = new(clock);
            return true;
        }

        bool parsed = DateTimeOffset.TryParseExact(
            text,
            OffsetFormats,
            CultureInfo.InvariantCulture,
            Styles,
            out DateTimeOffset instant
        );
        time = parsed ? new(instant.DateTime, instant.Offset) : default;
        return parsed;
    }

    /// <summary>
    /// Reads the spellings that fill long series files, several times faster than matching them against the formats.
    /// </summary>
    internal static bool TryParseWholeSeconds(ReadOnlySpan<char> text, out Timestamp time)
    {
        time = default;
        if (
            text.Length is not (16 or 19)
            || text[4] != '-'
            || text[7] != '-'
            || text[10] is not ('T' or ' ')
            || text[13] != ':'
            || (text.Length == 19 && text[16] != ':')
        )
        {
            return false;
        }

        int year = Digits(text[..4]),
            month = Digits(text[5..7]),
            day = Digits(text[8..10]);
        int hour = Digits(text[11..13]),
            minute = Digits(text[14..16]),
            second = text.Length == 19 ? Digits(text[17..]) : 0;
        if (
            year < 1
            || month is < 1 or > 12
            || day < 1
            || day > DateTime.DaysInMonth(year, month)
            || hour is < 0 or > 23
            || minute is < 0 or > 59
            || second is < 0 or > 59
        )
        {
            return false;
        }

        time = new(new DateTime(year, month, day, hour, minute, second));
        return true;

        static int Digits(ReadOnlySpan<char> digits) =>
            int.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out int value) ? value : -1;
    }

    private static readonly string[] ClockFormats =
    [
        "yyyy-MM-ddTHH:mm",
        "yyyy-MM-ddTHH:mm:ss.FFFFFFF",
        "yyyy-MM-dd HH:mm",
        "yyyy-MM-dd HH:mm:ss.FFFFFFF",
        "yyyy-MM-dd",
    ];

    private static readonly string[] OffsetFormats = [.. ClockFormats[..^1].Select(format => format + "K")];
}
