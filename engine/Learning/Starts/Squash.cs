namespace MicrogridEngine;

/// <summary>Keeps small ratios as they are and takes the root of large ones. Unlike a logarithm, it rounds alike on every machine.</summary>
internal static class Squash
{
    // A shedding penalty is seldom a hundred times the price of fuel.
    private const double Largest = 30;

    /// <summary>A ratio with no value, such as 0 / 0, counts as 0.</summary>
    public static float Of(double ratio) =>
        double.IsNaN(ratio) ? 0 : Math.Abs(ratio) > Largest * Largest ? (float)Math.CopySign(Largest, ratio) : (float)(ratio / Math.Sqrt(1 + Math.Abs(ratio)));

    /// <summary>The same, for a ratio of which only the first few units matter.</summary>
    public static float Near(double ratio) => Of(Math.Clamp(ratio, -8, 8));

    public static double Undo(double squashed)
    {
        double value = double.IsNaN(squashed) ? 0 : Math.Clamp(squashed, -Largest, Largest);
        return 0.5 * value * (Math.Abs(value) + Math.Sqrt((value * value) + 4));
    }
}
