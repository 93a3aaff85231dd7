namespace MicrogridEngine.Modelling;

/// <summary>
/// What a long window's devices draw and supply, as mean kW in periods of <paramref name="stride"/> steps.
/// </summary>
internal sealed class CoarseDemand(MicrogridCase window, int stride, int periods)
{
    private readonly double[] sheddable = new double[periods];
    private double sheddingCost;

    public MicrogridCase Window => window;

    /// <summary>The power that must be served.</summary>
    public double[] Firm { get; } = new double[periods];

    /// <summary>The power that may go unserved at <see cref="FlexiblePenalty"/>.</summary>
    public double[] Flexible { get; } = new double[periods];

    /// <summary>The power that is there for nothing.</summary>
    public double[] Free { get; } = new double[periods];

    /// <summary>The mean penalty of the sheddable loads, weighted by their energy.</summary>
    public double FlexiblePenalty =>
        sheddable.Sum() is > 0 and var total ? sheddingCost / total : window.Penalties.Interruptible;

    /// <summary>Adds a value's mean in each period to a sum, and returns the sum.</summary>
    public double[] Add(double[] sum, StepValue value, double least = double.MinValue)
    {
        for (int step = 0; step < periods * stride; step++)
        {
            sum[step / stride] += Math.Max(least, value[step]) / stride;
        }

        return sum;
    }

    /// <summary>By period, the mean of the sum of some values.</summary>
    public double[] Means(params IEnumerable<StepValue> values) =>
        values.Aggregate(new double[periods], (sum, value) => Add(sum, value));

    public void AddSheddable(StepValue kw, double penalty)
    {
        Add(Flexible, kw);
        Add(sheddable, kw);
        sheddingCost += penalty * Means(kw).Sum();
    }

    /// <summary>Adds flexible energy that is drawn evenly over the part of its time that is left.</summary>
    public void Spread(double kwh, double fromMinute, double toMinute, double mostKw)
    {
        double minutes = stride * window.StepMinutes,
            from = Math.Max(0, fromMinute) / minutes,
            to = toMinute / minutes;
        for (int period = (int)Math.Min(from, periods); period < Math.Min(to, periods) && to > from; period++)
        {
            double share = Math.Min(to, period + 1) - Math.Max(from, period);
            Flexible[period] += Math.Min(mostKw, 60 * kwh / (minutes * (to - from))) * share;
        }
    }
}
