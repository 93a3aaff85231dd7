namespace MicrogridEngine.Forecasting;

/// <summary>
/// Carries a forecast on past the horizon, where the time of day says more than the latest values do.
/// </summary>
internal static class DailyProfile
{
    private const int Week = 7;
    private const double HeldMinutes = 60,
        FadingMinutes = 120;

    /// <summary>
    /// A renewable's forecast from too little history for an equation. Its last value is held for a while, and then
    /// fades into what it has given at each time of day, so that no plan counts on noon's sun at midnight.
    /// </summary>
    public static double[] FadeInto(ReadOnlySpan<double> past, int steps, double stepMinutes)
    {
        double[] values = Extend(past, [], steps, stepMinutes, isRenewable: true);
        for (int ahead = 0; ahead < steps; ahead++)
        {
            double faded = Math.Clamp(((ahead * stepMinutes) - HeldMinutes) / FadingMinutes, 0, 1);
            values[ahead] = double.Lerp(past[^1], values[ahead], faded);
        }

        return values;
    }

    /// <summary>
    /// One step of such fading, for a value that joins the history and so would otherwise be held for ever.
    /// </summary>
    public static double FadeOnce(ReadOnlySpan<double> past, double stepMinutes) =>
        double.Lerp(
            past[^1],
            Extend(past, [], 1, stepMinutes, isRenewable: true)[0],
            Math.Min(1, stepMinutes / FadingMinutes)
        );

    /// <summary>
    /// The forecast, followed by the mean of the same time on the last seven days; for a load with a week's history, on
    /// the same weekday. A time of day that has not been seen gets the mean of all that has, but a renewable gets
    /// nothing: it may be dark then.
    /// </summary>
    public static double[] Extend(
        ReadOnlySpan<double> past,
        ReadOnlySpan<double> forecast,
        int steps,
        double stepMinutes,
        bool isRenewable
    )
    {
        double day = Math.Max(1, TimeSpan.MinutesPerDay / stepMinutes);
        double[] values = new double[steps];
        forecast.CopyTo(values);
        double? overall = null;

        // By days back, the steps back. The last lies before the past, wherever it is counted from.
        int[] lags = new int[(int)((past.Length + steps) / day) + Week + 2];
        for (int days = 0; days < lags.Length; days++)
        {
            lags[days] = (int)Math.Round(days * day);
        }

        for (int step = forecast.Length; step < steps; step++)
        {
            int apart = !isRenewable && past.Length + step >= Week * day ? Week : 1,
                count = 0;
            double sum = 0;
            for (int days = apart; count < Week && step - lags[days] is var then && then >= -past.Length; days += apart)
            {
                // What was seen is preferred to what is only forecast.
                if (then < 0 || (count == 0 && then - (apart * day) < -past.Length))
                {
                    (sum, count) = (sum + (then < 0 ? past[past.Length + then] : values[then]), count + 1);
                }
            }

            values[step] =
                count > 0 ? sum / count
                : isRenewable ? 0
                : overall ??= ((double[])[.. past, .. forecast]).Average();
        }

        return values;
    }
}
