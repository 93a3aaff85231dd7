using System.Runtime.CompilerServices;

namespace MicrogridEngine.Learning;

/// <summary>Functions of each lane of a vector.</summary>
internal static class LaneMath<T>
    where T : struct, ILanes<T>
{
    /// <summary>
    /// For x up to 80. Below -30 it is exactly 0, which masks missing edges and keeps slow subnormal numbers out of the
    /// sums.
    /// </summary>
    [MethodImpl(Kernel.Inline)]
    public static T Exp(T x)
    {
        // Adding 1.5 * 2^23 rounds x / ln 2 to a whole number in the lowest bits, and 127 is the exponent's bias.
        T rounder = T.All(12582912 + 127),
            power = T.MultiplyAdd(x, T.All(1.44269504f), rounder);
        T rest = T.MultiplyAdd(power - rounder, T.All(-0.693147181f), x);
        T series = T.MultiplyAdd(rest, T.All(1f / 720), T.All(1f / 120));
        series = T.MultiplyAdd(series, rest, T.All(1f / 24));
        series = T.MultiplyAdd(series, rest, T.All(1f / 6));
        series = T.MultiplyAdd(series, rest, T.All(1f / 2));
        series = T.MultiplyAdd(series, rest, T.All(1));
        series = T.MultiplyAdd(series, rest, T.All(1));
        return T.IfLess(x, T.All(-30), default, series * T.ToExponent(power));
    }

    [MethodImpl(Kernel.Hot)]
    public static T Sigmoid(T x) => T.All(1) / (T.All(1) + ExpOfMinus(x));

    [MethodImpl(Kernel.Hot)]
    public static T Gumbel(T x) => Exp(default(T) - ExpOfMinus(x));

    [MethodImpl(Kernel.Inline)]
    public static T Tanh(T x) => (T.All(2) / (T.All(1) + ExpOfMinus(x + x))) - T.All(1);

    /// <summary>The message of dfi: half the neighbours' mean, and half the mean of their products in pairs.</summary>
    [MethodImpl(Kernel.Inline)]
    public static T MeanWithPairs(T sum, T squares, T count)
    {
        T one = T.All(1),
            pairs = T.IfLess(one, count, ((sum * sum) - squares) / (count - one), default);
        return (sum + pairs) / T.Max(one, count + count);
    }

    [MethodImpl(Kernel.Inline)]
    private static T ExpOfMinus(T x) => Exp(default(T) - T.Max(T.All(-80), x));
}
