namespace MicrogridEngine.Modelling;

/// <summary>What a kWh costs at one bus in each step. All the devices there share it, and its order.</summary>
internal sealed class BusPrices(int steps)
{
    // Prices that differ by this share are equal.
    private const double Rounding = 1e-12;

    private readonly double[] keys = new double[steps];
    private readonly int[] order = new int[steps];
    private bool isSorted;

    public double[] PerKwh { get; } = new double[steps];

    /// <summary>What a kW of headroom earns in an hour, anywhere on the site.</summary>
    public double[] PerKwhOfHeadroom { get; } = new double[steps];

    public bool PaysForHeadroom { get; private set; }

    /// <summary>
    /// If it is set, a pricer that <see cref="FleetPricer.RelaxesChoices"/> must keep them instead. A device's profile
    /// may then cost about this much more than its best.
    /// </summary>
    public double? Slack { get; set; }

    /// <summary>The steps from the cheapest to the dearest, and the earliest first among equals.</summary>
    public ReadOnlySpan<int> CheapestFirst => isSorted ? order : Sort();

    /// <summary>Takes new prices. Those of headroom stay as they were if none are given.</summary>
    public void Set(ReadOnlySpan<double> perKwh, ReadOnlySpan<double> perKwhOfHeadroom = default)
    {
        perKwhOfHeadroom.CopyTo(PerKwhOfHeadroom);
        PaysForHeadroom = PerKwhOfHeadroom.AsSpan().ContainsAnyExcept(0);
        perKwh.CopyTo(PerKwh);
        isSorted = false;
    }

    private int[] Sort()
    {
        for (int step = 0; step < order.Length; step++)
        {
            (keys[step], order[step]) = (PerKwh[step], step);
        }

        keys.AsSpan().Sort(order.AsSpan());
        for (int first = 0, end = 1; first < order.Length; first = end++)
        {
            while (end < order.Length && keys[end] - keys[first] <= Rounding * Math.Abs(keys[first]))
            {
                end++;
            }

            order.AsSpan(first..end).Sort();
        }

        isSorted = true;
        return order;
    }
}
