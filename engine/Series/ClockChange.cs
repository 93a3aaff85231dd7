namespace MicrogridEngine;

/// <summary>What can be told of summer time with little or no knowledge of the zone.</summary>
internal static class ClockChange
{
    /// <summary>Whether a time that does not rise looks like the clocks going back: by under an hour, on a weekend's night in spring or autumn.</summary>
    public static bool MayGoBack(long before, long after) =>
        before - after < TimeSpan.TicksPerHour
        && new DateTime(after) is { Month: 3 or 4 or 9 or 10 or 11, DayOfWeek: DayOfWeek.Saturday or DayOfWeek.Sunday, Hour: <= 3 or 23 };

    /// <summary>A zone's winter offset, under its latest rules. Its base offset will not do, since Ireland's is that of summer.</summary>
    public static TimeSpan StandardOffset(TimeZoneInfo zone)
    {
        DateTime january = new(2030, 1, 1, 0, 0, 0, DateTimeKind.Utc);
        return new(Math.Min(zone.GetUtcOffset(january).Ticks, zone.GetUtcOffset(january.AddMonths(6)).Ticks));
    }
}
