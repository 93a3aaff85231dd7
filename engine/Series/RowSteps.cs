namespace MicrogridEngine.Series;

/// <summary>Tells a change in the spacing of a file's rows, as from hours to quarter hours, from a gap.</summary>
internal static class RowSteps
{
    /// <summary>So many equal distances in a run are a step of their own, whatever their length.</summary>
    private const int RegularRun = 12;

    /// <summary>
    /// The commonest distance between rows, and the shortest in a tie, so that gaps do not count. Where none is common,
    /// it is the median.
    /// </summary>
    public static long Usual(ReadOnlySpan<long> times)
    {
        List<long> spacings = new(times.Length);
        for (int row = 1; row < times.Length; row++)
        {
            if (times[row] > times[row - 1])
            {
                spacings.Add(times[row] - times[row - 1]);
            }
        }

        spacings.Sort();
        (long usual, int most) = spacings.CountBy(spacing => spacing).DefaultIfEmpty().MaxBy(group => group.Value);
        return most * 4L < spacings.Count ? spacings[spacings.Count / 2] : usual;
    }

    /// <summary>
    /// The step in force at each row. A row before a gap, like the last row, keeps the step of those above it.
    /// </summary>
    public static long[] Of(ReadOnlySpan<long> times, long usual)
    {
        long[] steps = new long[times.Length];
        long step = usual;
        for (int first = 0, last; first + 1 < times.Length; first = last)
        {
            long spacing = times[first + 1] - times[first];
            for (last = first + 1; last + 1 < times.Length && times[last + 1] - times[last] == spacing; last++) { }

            bool isAtEdge = first == 0 || last + 1 == times.Length;
            bool isStep = spacing > 0 && last - first >= ShortestRun(times[first], spacing, step, usual, isAtEdge);
            step = isStep ? spacing : step;
            steps.AsSpan(first, last - first + 1).Fill(step);

            // A logger with jitter never gives a run of equal distances, so an odd distance restores the usual step.
            step = isStep || spacing % step == 0 || spacing <= 0 ? step : usual;
        }

        return steps;
    }

    /// <summary>
    /// How many equal distances in a row show a new step. Few are needed if it is a step that meters and markets use.
    /// </summary>
    private static int ShortestRun(long start, long spacing, long step, long usual, bool isAtEdge)
    {
        (long shorter, long longer) = (Math.Min(spacing, step), Math.Max(spacing, step));
        bool isCustomary =
            TimeSpan.TicksPerHour % spacing == 0
            && shorter >= TimeSpan.TicksPerMinute
            && longer % shorter == 0
            && start % Math.Min(spacing, 15 * TimeSpan.TicksPerMinute) == 0;
        return spacing == usual ? 2
            : !isCustomary ? RegularRun
            : isAtEdge || spacing > 2 * step ? 2
            : spacing < step ? 3
            : 4;
    }
}
