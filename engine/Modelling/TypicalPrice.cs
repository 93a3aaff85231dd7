namespace MicrogridEngine.Modelling;

/// <summary>A price that stands for several, whatever the few extreme ones among them are.</summary>
internal static class TypicalPrice
{
    /// <summary>The lower median of the sizes of the prices that are not 0, or null if all are.</summary>
    public static double? Of(IEnumerable<double> prices)
    {
        double[] sizes = [.. prices.Select(Math.Abs).Where(price => price > 0)];
        Array.Sort(sizes);
        return sizes.Length > 0 ? sizes[(sizes.Length - 1) / 2] : null;
    }
}
