namespace MicrogridEngine.Numerics;

/// <summary>Finds where a condition starts to hold, by halving a range.</summary>
internal static class Bisection
{
    /// <summary>
    /// The least value that is enough, from above. Every value higher than one that is must be so too.
    /// </summary>
    public static double LeastEnough(double low, double high, Func<double, bool> isEnough, int rounds)
    {
        for (int round = 0; round < rounds; round++)
        {
            double middle = (low + high) / 2;
            (low, high) = isEnough(middle) ? (low, middle) : (middle, high);
        }

        return high;
    }
}
