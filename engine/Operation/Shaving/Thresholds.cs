using System.Collections.Immutable;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Operation;

/// <summary>Finds the lowest imports that a site's stores could have held through its recent demand.</summary>
internal static class Thresholds
{
    private const int Bisections = 40;

    /// <summary>
    /// A threshold for each charge. The charges share the stores, so the dearest has the first call on them, and each
    /// later one is lowered as far as the earlier ones allow. A charge that applies in none of the steps gets 0.
    /// </summary>
    /// <param name="step">The step in which they are set.</param>
    /// <param name="pool">Its stores.</param>
    /// <param name="charges">Its demand charges.</param>
    /// <param name="demandKw">The import that idle stores would have left in each recent step.</param>
    /// <param name="applies">For each charge, the steps among those to which it applies.</param>
    public static ImmutableArray<double> Lowest(
        MicrogridCase step,
        StorePool pool,
        DemandCharge[] charges,
        IEnumerable<double> demandKw,
        bool[][] applies
    )
    {
        // A spike within an interval is billed only by its mean, so the steps are merged up to the shortest interval.
        // They are counted back from the present, since a month begins on an interval's boundary.
        double shortest = charges.Min(charge => charge.MinutesIn(step) ?? step.StepMinutes);
        int merged = Math.Max(1, (int)(shortest / step.StepMinutes)),
            odd = applies[0].Length % merged;
        double[] meanKw = [.. demandKw.Skip(odd).Chunk(merged).Select(Enumerable.Average)],
            caps = Array.ConvertAll(meanKw, _ => double.PositiveInfinity),
            thresholds = new double[charges.Length];
        foreach ((int index, DemandCharge charge) in charges.Index().OrderByDescending(entry => entry.Item.PerKw))
        {
            bool[] counts = [.. applies[index].Skip(odd).Chunk(merged).Select(steps => steps.Contains(true))];

            // Nothing is gained below the peak that is already paid for.
            double low = charge.PeakSoFarKw,
                high = meanKw.Where((_, period) => counts[period]).Append(low).Max();
            thresholds[index] = Bisection.LeastEnough(
                low,
                high,
                kw => pool.CouldHold(meanKw, CapsWith(kw), merged * step.StepHours),
                Bisections
            );
            caps = [.. Enumerable.Range(0, caps.Length).Select(CapsWith(thresholds[index]))];

            Func<int, double> CapsWith(double kw) =>
                period => counts[period] ? Math.Min(kw, caps[period]) : caps[period];
        }

        return [.. thresholds];
    }
}
