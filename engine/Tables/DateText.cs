namespace MicrogridEngine.Tables;

/// <summary>Reads the date with which a text begins.</summary>
internal static class DateText
{
    private const string Gaps = " ,.-/";

    /// <summary>
    /// In English, German, French, Spanish, Italian and Dutch. Any start of three letters or more names the month.
    /// </summary>
    private static readonly string[] Months =
    [
        "january januar janvier enero gennaio januari",
        "february februar février febrero febbraio februari",
        "march märz mrz mars marzo maart mrt",
        "april avril abril aprile",
        "may mai mayo maggio mei",
        "june juni juin junio giugno",
        "july juli juillet julio luglio",
        "august août agosto augustus",
        "september septembre septiembre settembre",
        "october oktober octobre octubre ottobre",
        "november novembre noviembre",
        "december dezember décembre diciembre dicembre",
    ];

    private const string Weekdays =
        "monday tuesday wednesday thursday friday saturday sunday "
        + "montag dienstag mittwoch donnerstag freitag samstag sonntag";

    /// <summary>Whether the date exists is left to <see cref="WrittenTime.Ticks"/>.</summary>
    public static bool TryScan(ref TextScanner text, ref WrittenTime time)
    {
        if (char.IsLetter(text.Next))
        {
            TextScanner ahead = text;
            if (Begins(ahead.Word(), Weekdays, least: 2) && ahead.Skip(Gaps))
            {
                text = ahead;
            }
        }

        int month = 0,
            day = 0;
        bool found;
        switch (text.Digits(out int number))
        {
            case 0:
                found = TryScanMonth(ref text, out month) && text.Digits(out day) is 1 or 2;
                text.TakeWord("st", "nd", "rd", "th");
                found &= TryScanYear(ref text, ref time, Gaps);
                break;
            case 8:
                (time.Year, month, day, found) = (
                    number / 10000,
                    number / 100 % 100,
                    number % 100,
                    number >= 19000000 && !text.Rest.IsEmpty
                );
                break;
            case 4:
                char mark = text.Next;
                found =
                    number > 0
                    && text.Take("-/.")
                    && text.Digits(out month) is 1 or 2
                    && text.Take([mark])
                    && text.Digits(out day) is 1 or 2;
                time.Year = number;
                break;
            case 1 or 2:
                day = number;
                found = TryScanAfterDay(ref text, ref time, out month);
                break;
            default:
                return false;
        }

        (time.Month, time.Day) = (month, day);
        return found;
    }

    public static bool TryScanMonth(ref TextScanner text, out int month)
    {
        ReadOnlySpan<char> word = text.Word();
        for (month = 1; month <= Months.Length && !Begins(word, Months[month - 1], least: 3); month++) { }

        if (char.IsAsciiDigit(text.Rest.TrimStart(Gaps) is [var next, ..] ? next : ' '))
        {
            text.Skip(Gaps);
        }

        return month <= Months.Length;
    }

    private static bool TryScanAfterDay(ref TextScanner text, ref WrittenTime time, out int month)
    {
        char mark = text.Next;
        TextScanner ahead = text;
        ahead.TakeWord("st", "nd", "rd", "th");
        ahead.Skip(Gaps);
        if (char.IsLetter(ahead.Next))
        {
            text = ahead;
            return TryScanMonth(ref text, out month) && TryScanYear(ref text, ref time, Gaps);
        }

        (time.SwapMark, month) = (mark, 0);
        if (!text.Take("-/.") || text.Digits(out month) is not (1 or 2))
        {
            return false;
        }

        // With no year, 1.5 is a number and 1-5 a range, unless a time follows.
        return text.Take([mark])
            ? text.Next == ' ' || TryScanYear(ref text, ref time, "")
            : mark != '.' && text.Rest.Contains(':');
    }

    /// <summary>A date may lack its year, if a time comes in its place.</summary>
    private static bool TryScanYear(ref TextScanner text, ref WrittenTime time, string gaps)
    {
        TextScanner ahead = text;
        if (gaps.Length > 0)
        {
            ahead.Skip(gaps);
        }

        int digits = ahead.Digits(out int year);
        if (ahead.Next == ':' && digits <= 2)
        {
            return true;
        }

        text = ahead;
        time.Year = digits == 4 ? year : year + (year < 70 ? 2000 : 1900);
        return digits is 2 or 4 && time.Year > 0;
    }

    private static bool Begins(ReadOnlySpan<char> word, ReadOnlySpan<char> names, int least)
    {
        foreach (Range name in names.Split(' '))
        {
            if (word.Length >= least && names[name].StartsWith(word, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }
}
