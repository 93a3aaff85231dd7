using System.Runtime.CompilerServices;
using MicrogridEngine.Tables;

namespace MicrogridEngine.Series;

/// <summary>The columns that together give a row's time. One that the file lacks is -1.</summary>
internal sealed record TimeColumns
{
    private const string HourNames =
        " hour hr hours hourending hourbeginning hourend " + "hourstart he time stunde uhrzeit heure hora ora uur ";
    private const string PeriodNames = " period settlementperiod tradingperiod interval periodo ";

    /// <summary>The date, which may have the time of day with it.</summary>
    public int Date { get; private init; } = -1;

    /// <summary>The time of day, or the hour as a number.</summary>
    public int Clock { get; private init; } = -1;

    /// <summary>How many periods a day has, where <see cref="Clock"/> counts them from 1; or else 0.</summary>
    private int Periods { get; init; }

    /// <summary>Whether the date is one number, which only its heading tells from a value.</summary>
    private bool IsCount { get; init; }

    private int Year { get; init; } = -1;

    private int Month { get; init; } = -1;

    private int Day { get; init; } = -1;

    private int Minute { get; init; } = -1;

    private int Second { get; init; } = -1;

    /// <summary>The column that a message names when a row has no time.</summary>
    public int Leading =>
        Date >= 0 ? Date
        : Year >= 0 ? Year
        : Month;

    public static TimeColumns At(int date) => new() { Date = date };

    /// <summary>The columns that a row's headings say hold the time, if it has any such.</summary>
    public static TimeColumns? NamedIn(KeptRow header, string? setting)
    {
        if (
            setting is not null
            && Array.FindIndex(header.Cells, name => ColumnName.Key(name) == ColumnName.Key(setting)) is var chosen
        )
        {
            return chosen < 0 ? null : new() { Date = chosen, IsCount = true };
        }

        TimeColumns split = new()
        {
            Year = Find(header, " year yr yyyy jahr année anno año jaar "),
            Month = Find(header, " month mo mon monat mois mese mes maand "),
            Day = Find(header, " day dy dd tag jour giorno día dia dag "),
        };
        if (split.Month >= 0 && split.Day >= 0)
        {
            return split.WithHourIn(header);
        }

        int named = Array.FindIndex(header.Cells, ColumnName.MeansTime);
        return named < 0 ? null : new() { Date = named, IsCount = true };
    }

    public bool Uses(int column) =>
        column == Date
        || column == Clock
        || column == Year
        || column == Month
        || column == Day
        || column == Minute
        || column == Second;

    /// <summary>Adds the column that gives the time of day, for dates that have none.</summary>
    public TimeColumns WithClockIn(KeptRow header, List<KeptRow> data)
    {
        int[] clocks =
        [
            .. Enumerable
                .Range(0, data[0].Width)
                .Where(column => column != Date && TimeText.TimeOfDayIn(data[0][column]) is not null),
        ];
        return clocks.Length > 0
                ? this with
                {
                    Clock = clocks.FirstOrDefault(column => !ColumnName.MeansEnd(header[column].ToString()), clocks[0]),
                }
            : WithHourIn(header) is { Clock: >= 0 } hourly ? hourly
            : WithPeriodIn(header, data);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool TryRead(TableRow row, out WrittenTime time)
    {
        bool hasDate =
            Date < 0
                ? TryReadSplitDate(row, out time)
                : TimeText.TryParse(row[Date], out time) || (IsCount && TimeText.TryParseCount(row[Date], out time));
        return hasDate && (Clock < 0 || TryReadClock(row, ref time));
    }

    private static int Find(KeptRow header, string names) =>
        Array.FindIndex(header.Cells, name => ColumnName.Is(name, names));

    private static bool TryWhole(TableRow row, int column, int most, out int value)
    {
        double number = 0;
        bool found =
            column < 0
            || (
                NumberText.TryParse(row[column], out number, out _)
                && double.IsInteger(number)
                && number >= 0
                && number <= most
            );
        value = found ? (int)number : 0;
        return found;
    }

    private TimeColumns WithHourIn(KeptRow header) =>
        Find(header, HourNames) is >= 0 and var hour && hour != Date
            ? this with
            {
                Clock = hour,
                Minute = Find(header, " minute min minutes minuto minuut "),
                Second = Find(header, " second sec seconds sekunde "),
            }
            : this;

    /// <summary>Only the highest number in a day tells how long a period is.</summary>
    private TimeColumns WithPeriodIn(KeptRow header, List<KeptRow> data)
    {
        int column = Find(header, PeriodNames);
        int highest = data.Max(row => column >= 0 && TryWhole(row, column, int.MaxValue, out int period) ? period : 0);

        // A day on which the clocks change is an hour longer or shorter.
        int periods = Array.Find([24, 48, 96, 144, 288], count =>
            highest == count || Math.Abs(highest - count) == count / 24
        );
        return periods > 0 ? this with { Clock = column, Periods = periods } : this;
    }

    private bool TryReadSplitDate(TableRow row, out WrittenTime time)
    {
        TextScanner name = new(row[Month]);
        bool hasMonth =
            TryWhole(row, Month, 12, out int month)
            || (DateText.TryScanMonth(ref name, out month) && name.Rest.IsEmpty);
        bool found = hasMonth & TryWhole(row, Year, 9999, out int year) & TryWhole(row, Day, 31, out int day);
        time = new()
        {
            Year = Year >= 0 && year < 100 ? year + (year < 70 ? 2000 : 1900) : year,
            Month = month,
            Day = day,
        };
        return found && time.Ticks(dayFirst: true) >= 0;
    }

    private bool TryReadClock(TableRow row, ref WrittenTime time)
    {
        if (Periods > 0)
        {
            bool isPeriod = TryWhole(row, Clock, Periods + (Periods / 24), out int period) && period > 0;
            time.TimeOfDay = (period - 1) * TimeSpan.TicksPerDay / Periods;
            return isPeriod;
        }

        // The repeated hour may be marked, as in 2A or 02X, and that day's last may be the 25th.
        TextScanner marked = new(row[Clock]);
        bool hasHour =
            TryWhole(row, Clock, 25, out int hour)
            || (
                marked.Digits(out hour) is 1 or 2
                && hour <= 4
                && marked.Take(TimeText.RepeatMarks)
                && marked.Rest.IsEmpty
            );
        if (!(hasHour & TryWhole(row, Minute, 60, out int minute) & TryWhole(row, Second, 59, out int second)))
        {
            return TimeText.TryParseClock(row[Clock], ref time) || TimeText.TryParseHourRange(row[Clock], ref time);
        }

        time.TimeOfDay = new TimeSpan(hour, minute, second).Ticks;
        return time.TimeOfDay <= TimeSpan.TicksPerDay || (hour, minute, second) == (25, 0, 0);
    }
}
