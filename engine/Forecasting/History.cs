namespace MicrogridEngine.Forecasting;

/// <summary>The latest values of one series, up to a fixed number, in one unbroken block.</summary>
internal sealed class History(int capacity)
{
    private const int UsualDays = 28,
        LeastDays = 3,
        LeastSteps = 672,
        MostSteps = 50_000,
        MostValues = 8_000_000;

    private double[] buffer = [];
    private int end;

    public int Count => Math.Min(end, capacity);

    public ReadOnlyMemory<double> Values => buffer.AsMemory(end - Count, Count);

    /// <summary>How many steps to keep of each series: four weeks, but less where there are very many.</summary>
    public static int Capacity(double stepMinutes, int series)
    {
        double day = TimeSpan.MinutesPerDay / stepMinutes;
        double affordable = Math.Min(Math.Max(UsualDays * day, LeastSteps), (double)MostValues / Math.Max(1, series));
        return (int)Math.Ceiling(Math.Min(Math.Max(affordable, LeastDays * day), MostSteps));
    }

    /// <summary>A constant plus a weighted sum of histories, over the latest steps that they all have.</summary>
    public static double[] Sum(double constant, (double Weight, ReadOnlyMemory<double> Values)[] parts)
    {
        double[] sum = new double[parts.Length == 0 ? 0 : parts.Min(part => part.Values.Length)];
        Array.Fill(sum, constant);
        foreach ((double weight, ReadOnlyMemory<double> values) in parts)
        {
            System.Numerics.Tensors.TensorPrimitives.MultiplyAdd(values.Span[^sum.Length..], weight, sum, sum);
        }

        return sum;
    }

    public void Add(double value)
    {
        if (end == buffer.Length)
        {
            // The spare room makes the copying a small cost per value.
            int kept = Count,
                length = Math.Min(Math.Max(16, 2 * kept), capacity + (capacity / 8) + 1);
            double[] moved = length > buffer.Length ? new double[length] : buffer;
            Values.Span.CopyTo(moved);
            (buffer, end) = (moved, kept);
        }

        buffer[end++] = value;
    }

    public void AddRange(ReadOnlySpan<double> values)
    {
        foreach (double value in values)
        {
            Add(value);
        }
    }
}
