namespace MicrogridEngine.Studies;

/// <summary>
/// A figure estimated from a sample, with half the width of its 95% confidence interval. One value gives no interval,
/// and none no figure.
/// </summary>
internal readonly record struct Estimate(double? Value, double? Margin)
{
    public static Estimate Mean(double[] sample) =>
        sample.Length == 0 ? default : new(sample.Average(), MarginOfMean(sample));

    /// <summary>
    /// The ratio of two means over the same horizons. Its interval is the delta method's, in which what the pairs share
    /// cancels.
    /// </summary>
    public static Estimate Ratio(double[] sample, double[] reference)
    {
        if (reference.Sum() == 0)
        {
            return default;
        }

        double ratio = sample.Sum() / reference.Sum();
        return new(
            ratio,
            MarginOfMean([.. sample.Zip(reference, (one, other) => one - (ratio * other))])
                / Math.Abs(reference.Average())
        );
    }

    private static double? MarginOfMean(double[] sample)
    {
        (int count, double mean) = (sample.Length, sample.Average());
        return count < 2
            ? null
            : Student(count - 1)
                * Math.Sqrt(sample.Sum(value => (value - mean) * (value - mean)) / (count - 1) / count);
    }

    /// <summary>
    /// The 97.5% point of Student's t: tabulated, then by its series in 1 / degrees, which is good to 0.0001.
    /// </summary>
    private static double Student(double degrees) =>
        degrees <= 6
            ? ((ReadOnlySpan<double>)[12.7062, 4.3027, 3.1824, 2.7764, 2.5706, 2.4469])[(int)degrees - 1]
            : 1.959964
                + ((2.372272 + ((2.822499 + ((2.555850 + (1.589534 / degrees)) / degrees)) / degrees)) / degrees);
}
