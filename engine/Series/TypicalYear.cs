namespace MicrogridEngine.Series;

/// <summary>
/// The calendar of a file that stands for every year. Its rows are kept in one year that has no 29 February.
/// </summary>
internal static class TypicalYear
{
    public const int Number = 2001;

    public const long Length = 365 * TimeSpan.TicksPerDay;

    /// <summary>The same month, day and time in another year. In one with no 29 February, that is the 28th.</summary>
    public static long Move(long clock, int year = Number)
    {
        DateTime time = new(clock);
        return time.AddYears(year - time.Year).Ticks;
    }

    public static bool IsLeapDay(long clock) => new DateTime(clock) is { Month: 2, Day: 29 };

    /// <summary>
    /// Whether the rows are months taken from different years, which join up once the years are left out.
    /// </summary>
    public static bool IsSpliced(ReadOnlySpan<long> clocks, long rowTicks)
    {
        bool isSpliced = false;
        for (int row = 1; row < clocks.Length; row++)
        {
            if (Math.Abs(clocks[row] - clocks[row - 1]) > Length - (2 * TimeSpan.TicksPerDay))
            {
                if (Move(clocks[row]) - Move(clocks[row - 1]) != rowTicks || new DateTime(clocks[row]).Day != 1)
                {
                    return false;
                }

                isSpliced = true;
            }
        }

        return isSpliced;
    }
}
