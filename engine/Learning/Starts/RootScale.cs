namespace MicrogridEngine.Learning;

/// <summary>
/// The scale of the start network's inputs and outputs, x / √(1 + |x|). It leaves small ratios as they are and takes
/// the root of large ones. Unlike a logarithm, it rounds alike on every machine.
/// </summary>
internal static class RootScale
{
    // A shedding penalty is seldom a hundred times the price of fuel.
    private const double Largest = 30;

    /// <summary>A ratio with no value, such as 0 / 0, counts as 0.</summary>
    public static float Of(double ratio) =>
        double.IsNaN(ratio) ? 0
        : Math.Abs(ratio) > Largest * Largest ? (float)Math.CopySign(Largest, ratio)
        : (float)(ratio / Math.Sqrt(1 + Math.Abs(ratio)));

    /// <summary>Like <see cref="Of"/>, for a ratio of which only the range from -8 to 8 matters.</summary>
    public static float Clamped(double ratio) => Of(Math.Clamp(ratio, -8, 8));

    public static double Undo(double scaled)
    {
        double value = double.IsNaN(scaled) ? 0 : Math.Clamp(scaled, -Largest, Largest);
        return 0.5 * value * (Math.Abs(value) + Math.Sqrt((value * value) + 4));
    }
}
