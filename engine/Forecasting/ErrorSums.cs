namespace MicrogridEngine.Forecasting;

/// <summary>The running sums behind a <see cref="ForecastError"/>.</summary>
internal readonly record struct ErrorSums(
    long Count,
    double Absolute,
    double Squared,
    double HeldAbsolute,
    double HeldSquared
)
{
    public ErrorSums Including(ReadOnlySpan<double> forecast, double held, ReadOnlySpan<double> actual)
    {
        ErrorSums sums = this;
        for (int step = 0; step < actual.Length; step++)
        {
            double error = Math.Abs(forecast[step] - actual[step]),
                heldError = Math.Abs(held - actual[step]);
            sums = new(
                sums.Count + 1,
                sums.Absolute + error,
                sums.Squared + (error * error),
                sums.HeldAbsolute + heldError,
                sums.HeldSquared + (heldError * heldError)
            );
        }

        return sums;
    }

    public ForecastError Means() =>
        new(Absolute / Count, Math.Sqrt(Squared / Count), HeldAbsolute / Count, Math.Sqrt(HeldSquared / Count));
}
