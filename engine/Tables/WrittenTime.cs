namespace MicrogridEngine.Tables;

/// <summary>A time as a cell spells it, before it is known whether the file puts days or months first.</summary>
internal record struct WrittenTime
{
    /// <summary>A date with no year is put in this one, which has a 29 February.</summary>
    private const int AnyYear = 2000;

    /// <summary>The year, or 0 if none is written.</summary>
    public int Year { get; set; }

    public int Month { get; set; }

    public int Day { get; set; }

    /// <summary>Ticks from midnight, up to a whole day for 24:00.</summary>
    public long TimeOfDay { get; set; }

    public TimeSpan? Offset { get; set; }

    /// <summary>
    /// The mark between two numbers that were read as day and month, but may be month and day; or 0 if the order is
    /// plain.
    /// </summary>
    public char SwapMark { get; set; }

    /// <summary>Whether it is the start of a range whose end is written too.</summary>
    public bool IsRange { get; set; }

    public readonly bool MaySwap => SwapMark != 0 && Day != Month;

    /// <summary>
    /// The ticks on the clock, or -1 if there is no such date in the years 2 to 9998, beyond which offsets would
    /// overflow.
    /// </summary>
    public readonly long Ticks(bool dayFirst)
    {
        (int month, int day) = SwapMark == 0 || dayFirst ? (Month, Day) : (Day, Month);
        int year = Year == 0 ? AnyYear : Year;
        return year is < 2 or > 9998 || month is < 1 or > 12 || day < 1 || day > DateTime.DaysInMonth(year, month)
            ? -1
            : new DateTime(year, month, day).Ticks + TimeOfDay;
    }

    public static WrittenTime Of(DateTime time, TimeSpan? offset = null) =>
        new()
        {
            Year = time.Year,
            Month = time.Month,
            Day = time.Day,
            TimeOfDay = time.TimeOfDay.Ticks,
            Offset = offset,
        };
}
