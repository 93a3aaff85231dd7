namespace MicrogridEngine.Forecasting;

/// <summary>
/// What a series usually is at each time of day, and how far it strayed from that on each of the last days. It
/// forecasts any distance ahead, with a spread. Steps count from the present, so those of the past are negative.
/// </summary>
internal sealed class DailyPattern
{
    private const int MostDays = 28;
    private const double HalfLifeDays = 10;

    private readonly Func<int, bool> isWeekend;

    // By time of day, for working days and for weekends.
    private readonly double[][] usual;

    /// <summary>Fits the whole days at the end of a history.</summary>
    public DailyPattern(ReadOnlySpan<double> past, int stepsPerDay, Func<int, bool> isWeekend)
    {
        (StepsPerDay, Days, this.isWeekend) = (stepsPerDay, Math.Min(MostDays, past.Length / stepsPerDay), isWeekend);
        past = past[^(Days * stepsPerDay)..];
        Past = past.ToArray();
        Residuals = new double[past.Length];
        usual = [new double[Days == 0 ? 0 : stepsPerDay], new double[Days == 0 ? 0 : stepsPerDay]];
        int[] dayTypes = [.. Enumerable.Range(-past.Length, past.Length).Select(DayType)];
        double[] pooled = FitMeans(dayTypes);
        ShrinkTowards(pooled, dayTypes);
        for (int index = 0; index < past.Length; index++)
        {
            Residuals[index] = past[index] - usual[dayTypes[index]][index % stepsPerDay];
        }
    }

    public int StepsPerDay { get; }

    public int Days { get; }

    /// <summary>The days that were fitted. Each begins at the present time of day.</summary>
    public double[] Past { get; }

    /// <summary>The same days, less what is usual.</summary>
    public double[] Residuals { get; }

    /// <summary>The pattern of a window's history, whose weekends are those of the window's own calendar.</summary>
    public static DailyPattern Of(ReadOnlySpan<double> past, MicrogridCase window)
    {
        int stepsPerDay = Math.Max(1, (int)Math.Round(TimeSpan.MinutesPerDay / window.StepMinutes));
        double? sinceMonday = window.Start?.Clock is { } now
            ? (((int)now.DayOfWeek + 6) % 7) + now.TimeOfDay.TotalDays
            : null;
        return new(past, stepsPerDay, step =>
            sinceMonday + ((step + 0.5) / stepsPerDay) is { } days && days - (7 * Math.Floor(days / 7)) >= 5
        );
    }

    public double UsualAt(int step) => usual[DayType(step)][step % StepsPerDay];

    private int DayType(int step) => isWeekend(step) ? 1 : 0;

    /// <summary>
    /// Finds each type of day's mean, with more weight on recent days, and returns the mean of both types.
    /// </summary>
    private double[] FitMeans(int[] dayTypes)
    {
        double[] weights = [.. Enumerable.Range(0, Days).Select(day => Math.Pow(0.5, (Days - day) / HalfLifeDays))];
        double[] pooled = new double[usual[0].Length];
        Span<double> sums = stackalloc double[2],
            totals = stackalloc double[2];
        for (int time = 0; time < pooled.Length; time++)
        {
            sums.Clear();
            totals.Clear();
            for (int day = 0, index = time; day < Days; day++, index += StepsPerDay)
            {
                sums[dayTypes[index]] += weights[day] * Past[index];
                totals[dayTypes[index]] += weights[day];
            }

            pooled[time] = (sums[0] + sums[1]) / (totals[0] + totals[1]);
            for (int type = 0; type < 2; type++)
            {
                usual[type][time] = totals[type] > 0 ? sums[type] / totals[type] : pooled[time];
            }
        }

        return pooled;
    }

    /// <summary>
    /// Keeps only as much of the weekend's difference as chance cannot explain (James and Stein's shrinkage).
    /// </summary>
    private void ShrinkTowards(double[] pooled, int[] dayTypes)
    {
        double between = 0,
            within = 0;
        for (int index = 0; index < Past.Length; index++)
        {
            double mean = usual[dayTypes[index]][index % StepsPerDay],
                apart = mean - pooled[index % StepsPerDay];
            between += apart * apart;
            within += (Past[index] - mean) * (Past[index] - mean);
        }

        double trust = between > 0 && Days >= 7 ? Math.Max(0, 1 - (2 * within / Days / between)) : 0;
        foreach (double[] means in usual)
        {
            for (int time = 0; time < means.Length; time++)
            {
                means[time] = double.Lerp(pooled[time], means[time], trust);
            }
        }
    }
}
