namespace MicrogridEngine.Common;

/// <summary>
/// The SplitMix64 generator. <see cref="Random"/> does not promise the same sequence in every release of .NET.
/// </summary>
internal sealed class SplitMix(ulong state)
{
    /// <summary>Uniform in [0, 1).</summary>
    public double Uniform()
    {
        ulong bits = state += 0x9E3779B97F4A7C15;
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return ((bits ^ (bits >> 31)) >> 11) / (double)(1UL << 53);
    }

    /// <summary>Uniform in a range, and rounded so that a written file stays short.</summary>
    public double Between(double least, double most, int digits) =>
        Math.Round(least + ((most - least) * Uniform()), digits);

    /// <summary>
    /// An autoregressive series x[t] = (1 - 1 / memory) x[t - 1] + shock, scaled to mean 0 and variance 1. The shocks
    /// are uniform, and their sum is near normal.
    /// </summary>
    public double[] Autoregressive(int length, double memory)
    {
        double kept = 1 - (1 / memory),
            shock = Math.Sqrt(12 * (1 - (kept * kept))),
            value = 0;
        double[] series = new double[length];
        for (int entry = 0; entry < length; entry++)
        {
            series[entry] = value = (kept * value) + (shock * (Uniform() - 0.5));
        }

        return series;
    }
}
