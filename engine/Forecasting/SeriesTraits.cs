using System.Numerics.Tensors;

namespace MicrogridEngine.Forecasting;

/// <summary>What a series' history shows of its nature.</summary>
/// <param name="Day">The steps in a day.</param>
/// <param name="IsSolar">Whether it is a renewable that gives nothing at the same hours of every day.</param>
/// <param name="Least">Its least value.</param>
/// <param name="Most">Its largest value.</param>
/// <param name="LargestTrend">
/// A change in one step that is larger than this is a spike or a switch, and no trend to follow.
/// </param>
internal sealed record SeriesTraits(double Day, bool IsSolar, double Least, double Most, double LargestTrend)
{
    private const double DarkLevel = 0.01,
        LeastNight = 0.1;
    private const int DaysRecalled = 7;
    private const double DailyFading = 0.85,
        SameWeekdayWeight = 2;
    private const double UsualChangesInTrend = 15;

    // With longer steps than a quarter of an hour, a peak of one step may well be part of the daily shape.
    private const int LeastStepsPerDayForSpikes = 96;

    /// <summary>
    /// A multiple of the mean change, which is taken again with the spikes cut down to the first result.
    /// </summary>
    public static double LargestTrendOf(ReadOnlySpan<double> past)
    {
        double[] changes = new double[past.Length - 1];
        TensorPrimitives.Subtract(past[1..], past[..^1], changes);
        TensorPrimitives.Abs<double>(changes, changes);
        TensorPrimitives.Min(changes, UsualChangesInTrend * TensorPrimitives.Average<double>(changes), changes);
        return UsualChangesInTrend * TensorPrimitives.Average<double>(changes);
    }

    public static SeriesTraits Of(SeriesHistory series, double day)
    {
        ReadOnlySpan<double> past = series.Past.Span;
        SeriesTraits traits = new(
            day,
            false,
            TensorPrimitives.Min(past),
            TensorPrimitives.Max(past),
            LargestTrendOf(past)
        );
        int darkSteps = 0;
        for (int step = 0; series.IsRenewable && step < day; step++)
        {
            darkSteps += traits.OnEarlierDays(past, past.Length + step).Highest <= DarkLevel * traits.Most ? 1 : 0;
        }

        return traits with
        {
            IsSolar = traits.Most > 0 && darkSteps >= LeastNight * day,
        };
    }

    /// <summary>
    /// The series at this time of day in the week before a step, which may lie ahead: its mean, weighted to recent days
    /// and to the same weekday, and its highest, which for solar is the clear-sky envelope.
    /// </summary>
    public (double Mean, double Highest) OnEarlierDays(ReadOnlySpan<double> past, int step)
    {
        double sum = 0,
            weights = 0,
            highest = 0,
            fading = 1;
        for (
            int days = 1, found = 0;
            found < DaysRecalled && step - (int)((days * Day) + 0.5) is >= 0 and var earlier;
            days++
        )
        {
            if (earlier < past.Length)
            {
                double weight = fading * (days % 7 == 0 ? SameWeekdayWeight : 1),
                    value = WithoutSpike(past, earlier);
                (sum, weights, highest) = (sum + (weight * value), weights + weight, Math.Max(highest, value));
                (found, fading) = (found + 1, fading * DailyFading);
            }
        }

        return (sum / weights, highest);
    }

    /// <summary>
    /// A value beside a sudden change is replaced by the median around it, which keeps a switch and drops a spike of
    /// one or two steps.
    /// </summary>
    private double WithoutSpike(ReadOnlySpan<double> past, int step)
    {
        double value = past[step],
            before = past[Math.Max(0, step - 1)],
            after = past[Math.Min(past.Length - 1, step + 1)];
        return
            Math.Max(Math.Abs(value - before), Math.Abs(value - after)) > LargestTrend
            && Day >= LeastStepsPerDayForSpikes
            ? past.Slice(Math.Clamp(step - 2, 0, past.Length - 5), 5).ToArray().Order().ElementAt(2)
            : value;
    }
}
