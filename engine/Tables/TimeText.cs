using System.Globalization;
using System.Runtime.CompilerServices;

namespace MicrogridEngine.Tables;

/// <summary>Reads dates and times in their usual spellings. Of a range, it reads the start.</summary>
internal static class TimeText
{
    public const string Examples = "2024-01-31T18:00 or 31/01/2024 18:00";

    /// <summary>
    /// The letters that mark a repeated hour, as in 2A:00 and 2B:00. They are skipped, since the order of the rows
    /// tells the two apart.
    /// </summary>
    public const string RepeatMarks = "ABXabx*";

    // A number is taken for a time only from about 1954 to 2119 as a spreadsheet's day, or 1979 to 2128 as a Unix time.
    private const double FirstSerialDay = 20_000,
        LastSerialDay = 80_000;
    private const double FirstUnixSecond = 3e8,
        LastUnixSecond = 5e9;

    private const string Spaces = " \u00A0\u202F";

    /// <summary>Reads a date that exists, with or without a time of day.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static bool TryParse(ReadOnlySpan<char> cell, out WrittenTime time)
    {
        if (Timestamp.TryParseWholeSeconds(cell, out Timestamp plain))
        {
            time = WrittenTime.Of(plain.Clock);
            return time.Year is > 1 and < 9999;
        }

        return TryParseAnySpelling(cell, out time);
    }

    /// <summary>Reads a time of day alone, such as 18:00, 6 PM or 18:00-18:15, into a date.</summary>
    public static bool TryParseClock(ReadOnlySpan<char> cell, ref WrittenTime time)
    {
        TextScanner text = new(cell);
        return TryScanClock(ref text, ref time, followsDate: false)
            && TryScanEnding(text, ref time, minusIsOffset: false);
    }

    /// <summary>The ticks from midnight of a cell that is a time of day alone, or else null.</summary>
    public static long? TimeOfDayIn(ReadOnlySpan<char> cell)
    {
        WrittenTime time = default;
        return TryParseClock(cell, ref time) ? time.TimeOfDay : null;
    }

    /// <summary>Reads 18 - 19, which only a heading can tell from a range of values, into a date.</summary>
    public static bool TryParseHourRange(ReadOnlySpan<char> cell, ref WrittenTime time)
    {
        TextScanner text = new(cell);
        time.IsRange =
            text.Digits(out int hour) is 1 or 2
            && text.Skip(Spaces + "-–")
            && text.Digits(out int next) > 0
            && text.Rest.IsEmpty
            && next % 24 == (hour + 1) % 24;
        return time.IsRange && TrySet(ref time, hour, 0, 0, 0);
    }

    /// <summary>
    /// Reads a time that is written as one number: 202401311800, seconds or less since 1970, or a spreadsheet's days
    /// since 1900.
    /// </summary>
    public static bool TryParseCount(ReadOnlySpan<char> cell, out WrittenTime time)
    {
        time = default;
        string? format =
            cell.Length is 8 or 10 or 12 or 14 && cell is ['1', '9', ..] or ['2', '0', ..]
                ? "yyyyMMddHHmmss"[..cell.Length]
                : null;
        if (
            format is not null
            && DateTime.TryParseExact(
                cell,
                format,
                CultureInfo.InvariantCulture,
                DateTimeStyles.None,
                out DateTime packed
            )
        )
        {
            time = WrittenTime.Of(packed);
        }
        else if (NumberText.TryParse(cell, out double count, out _) && count is >= FirstSerialDay and < LastSerialDay)
        {
            time = WrittenTime.Of(new DateTime(1899, 12, 30).AddSeconds(Math.Round(count * TimeSpan.SecondsPerDay)));
        }
        else
        {
            foreach (double perSecond in (ReadOnlySpan<double>)[1, 1e3, 1e6, 1e9])
            {
                time = count / perSecond is > FirstUnixSecond and < LastUnixSecond
                    ? WrittenTime.Of(
                        DateTime.UnixEpoch.AddMilliseconds(Math.Round(count / perSecond * 1000)),
                        TimeSpan.Zero
                    )
                    : time;
            }
        }

        return time.Year > 0;
    }

    private static bool TryParseAnySpelling(ReadOnlySpan<char> cell, out WrittenTime time)
    {
        time = default;
        TextScanner text = new(cell.TrimStart('\''));
        if (cell.Length < 6 || !cell.ContainsAnyInRange('0', '9') || !DateText.TryScan(ref text, ref time))
        {
            return false;
        }

        bool isPacked = cell.Length > 8 && !cell[..8].ContainsAnyExceptInRange('0', '9');
        TextScanner clock = text;
        clock.Skip(" ,-_:T\u00A0");
        if (
            TryScanClock(ref clock, ref time, followsDate: true)
            || (isPacked && TryScanPackedClock(ref clock, ref time))
        )
        {
            text = clock;
        }
        else if (isPacked || time.Year == 0)
        {
            return false;
        }

        return TryScanEnding(text, ref time, minusIsOffset: time.SwapMark == 0 || cell.Count(':') > 2)
            && (time.Ticks(dayFirst: true) >= 0 || time.Ticks(dayFirst: false) >= 0);
    }

    private static bool TryScanClock(ref TextScanner scanner, ref WrittenTime time, bool followsDate)
    {
        TextScanner text = scanner;
        (int minute, int second, long fraction) = (0, 0, 0);
        if (text.Digits(out int hour) is not (1 or 2))
        {
            return false;
        }

        if (text.Rest is [_, ':', ..])
        {
            text.Take(RepeatMarks);
        }

        char mark = text.Next;
        bool hasMinutes = text.Take(followsDate ? ":.h" : ":h");
        if (hasMinutes && (text.Digits(out minute) != 2 || (text.Take([mark]) && text.Digits(out second) != 2)))
        {
            return false;
        }

        if (hasMinutes && text.Take(followsDate ? ".," : "."))
        {
            int digits = text.Digits(out int part, most: 7);
            fraction = part * (long)Math.Pow(10, 7 - digits);
            text.Skip("0123456789");
        }

        TextScanner half = text;
        half.Skip(Spaces);
        bool isAfternoon = half.Next is 'p' or 'P';
        if (half.TakeWord("am", "pm") || (half.Take("apAP") && half.Take(".") && half.Take("mM") && half.Take(".")))
        {
            text = half;
            hour = hour <= 12 ? (hour % 12) + (isAfternoon ? 12 : 0) : hour;
        }
        else if (!hasMinutes && !(followsDate && text.Rest.IsEmpty))
        {
            return false;
        }

        scanner = text;
        return TrySet(ref time, hour, minute, second, fraction);
    }

    private static bool TryScanPackedClock(ref TextScanner text, ref WrittenTime time) =>
        text.Digits(out int clock) switch
        {
            4 => TrySet(ref time, clock / 100, clock % 100, 0, 0),
            6 => TrySet(ref time, clock / 10000, clock / 100 % 100, clock % 100, 0),
            _ => false,
        };

    private static bool TrySet(ref WrittenTime time, int hour, int minute, int second, long fraction)
    {
        time.TimeOfDay = new TimeSpan(hour, minute, second).Ticks + fraction;
        return minute < 60 && second < 60 && time.TimeOfDay <= TimeSpan.TicksPerDay;
    }

    /// <summary>
    /// Reads any offset, zone and end of a range. A zone's letters are passed over, since CST and IST each mean
    /// several.
    /// </summary>
    private static bool TryScanEnding(TextScanner text, ref WrittenTime time, bool minusIsOffset)
    {
        minusIsOffset |= text.Skip(Spaces) && text.Rest is ['-', _, _, _, _];
        if (text.TakeWord("Z", "UTC", "GMT"))
        {
            (time.Offset, minusIsOffset) = (TimeSpan.Zero, true);
        }

        TextScanner ahead = text;
        if (
            (text.Next == '+' || minusIsOffset)
            && TryScanOffset(ref ahead, out TimeSpan offset)
            && ahead.Next is '\0' or ' ' or '/' or '['
        )
        {
            time.Offset = offset;
            text = ahead;
        }

        text.Skip(Spaces);
        ahead = text;
        if (
            text.TakeWord("Uhr", "h")
            || (ahead.Word() is { Length: >= 3 and <= 5 } zone && zone[^1] is 'T' or 'Z' && text.Word().Length > 0)
        )
        {
            text.Skip(Spaces);
        }

        time.IsRange = text.Take("-–~/") || text.TakeWord("to", "bis", "tot", "à", "a");
        return time.IsRange
            ? text.Rest.Length >= 4 && text.Rest.ContainsAnyInRange('0', '9') && !text.Rest.ContainsAny(";\t|")
            : text.Rest is [] or ['*' or 'A' or 'B'] or ['(', .., ')'] or ['[', .., ']'];
    }

    /// <summary>Reads +01:00, -0700 or +1.</summary>
    public static bool TryScanOffset(ref TextScanner text, out TimeSpan offset)
    {
        (int sign, int hours, int minutes) = (text.Next == '+' ? 1 : -1, 0, 0);
        bool found =
            text.Take("+-−")
            && text.Digits(out hours, most: 2) > 0
            && (text.Take(":") ? text.Digits(out minutes) == 2 : text.Digits(out minutes) is 0 or 2);
        offset = found ? sign * new TimeSpan(hours, minutes, 0) : default;
        return found && minutes < 60 && Math.Abs(offset.TotalHours) <= 14;
    }
}
