using MicrogridEngine.Common;

namespace MicrogridEngine.Series;

/// <summary>Reads the rows round a change of the clocks, which utilities label in many ways.</summary>
internal static class ClockChange
{
    private const long Hour = TimeSpan.TicksPerHour,
        Day = TimeSpan.TicksPerDay;

    /// <summary>
    /// Whether a time that does not rise looks like the clocks going back: by under an hour, on a weekend's night in
    /// spring or autumn.
    /// </summary>
    public static bool MayGoBack(long before, long after) =>
        before - after < Hour
        && new DateTime(after)
            is { Month: 3 or 4 or 9 or 10 or 11, DayOfWeek: DayOfWeek.Saturday or DayOfWeek.Sunday, Hour: <= 3 or 23 };

    /// <summary>
    /// Gives the rows round each change their true times, if there are just as many rows as the time that passes
    /// needs. Their labels then do not matter: a file may leave out 03:00 in place of 02:00, show either clock at the
    /// moment of the change, or number the day's hours up to 23 or 25.
    /// </summary>
    /// <param name="rows">Rows with no offsets, each stamped at its start, earliest first.</param>
    /// <param name="zone">The zone of their times.</param>
    public static SeriesRows Recount(SeriesRows rows, ClockZone zone)
    {
        (long[] clocks, short[]? offsets, int[]? order, int first) = (rows.Clocks.ToArray(), null, null, 0);
        foreach (long change in zone.Changes(clocks.Min() - Day, clocks.Max() + Day))
        {
            (long before, long after) = (zone.OffsetAt(change - 1).Ticks, zone.OffsetAt(change).Ticks);
            long firstOddClock = change + Math.Min(before, after);
            while (first + 1 < clocks.Length && clocks[first] < firstOddClock - (2 * Hour))
            {
                first++;
            }

            ReadOnlySpan<long> night = clocks.AsSpan(first);
            long start = night[0] - before,
                step = RowSteps.Usual(night[..Math.Min(night.Length, 8)]);
            int count =
                night[0] < firstOddClock && step is > 0 and <= Hour ? Count(night, step, change, before, after) : 0;
            if (count == 0)
            {
                continue;
            }

            if (before > after && FirstOfPairs(night[..count], (int)((before - after) / step)) is >= 0 and var pair)
            {
                order ??= [.. Enumerable.Range(0, clocks.Length)];
                for (int index = 0, pairs = (int)((before - after) / step); index < 2 * pairs; index++)
                {
                    order[first + pair + index] = first + pair + (2 * (index % pairs)) + (index / pairs);
                }
            }

            offsets ??= [.. Enumerable.Repeat(SeriesRows.NoOffset, clocks.Length)];
            for (int index = 0; index < count; index++)
            {
                long instant = start + (index * step),
                    offset = instant < change ? before : after;
                (clocks[first + index], offsets[first + index]) = (
                    instant + offset,
                    (short)(offset / TimeSpan.TicksPerMinute)
                );
            }
        }

        return offsets is null
            ? rows
            : (order is null ? rows : rows.Select([.. order])) with
            {
                Clocks = clocks,
                OffsetMinutes = offsets,
            };
    }

    /// <summary>How many rows pass until their labels agree with their count again, or 0 if they never do.</summary>
    private static int Count(ReadOnlySpan<long> clocks, long step, long change, long before, long after)
    {
        long shift = Math.Abs(after - before);
        for (int row = 1; row <= clocks.Length; row++)
        {
            long instant = clocks[0] - before + (row * step),
                clock = instant + (instant < change ? before : after);
            bool isPast = instant >= change + shift,
                endsDay = isPast && clock % Day == 0;
            if (
                row == clocks.Length
                    ? endsDay
                    : clocks[row] == clock && (endsDay || (isPast && instant <= change + (3 * Hour)))
            )
            {
                return row;
            }

            if (row == clocks.Length || endsDay || instant > change + Day || Math.Abs(clocks[row] - clock) > shift)
            {
                break;
            }
        }

        return 0;
    }

    /// <summary>
    /// Where a repeated hour begins that was sorted by its labels (02:00, 02:00, 02:15, 02:15), or -1.
    /// </summary>
    private static int FirstOfPairs(ReadOnlySpan<long> clocks, int pairs)
    {
        int found = 0;
        for (int row = 0; row + 1 < clocks.Length && pairs > 1; row++)
        {
            found = clocks[row] == clocks[row + 1] ? found + 1 : 0;
            if (found == pairs)
            {
                return row + 2 - (2 * pairs);
            }

            row += found > 0 ? 1 : 0;
        }

        return -1;
    }
}
