using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MicrogridEngine.Kinds;

namespace MicrogridEngine.LookAhead;

/// <summary>
/// The moves worth trying for the pooled store in one stage: to every level in reach, at full power, and to each corner
/// of the cost, such as following the load exactly. A move is the same number of levels from wherever it starts, which
/// lets vectors try them all.
/// </summary>
internal sealed class StoreMoves
{
    private const int Levels = ValueFunction.Levels;
    private const float Unreachable = 1e30f;

    private readonly StorePhysics physics;
    private readonly double hours,
        spacingKwh,
        wearPerKwh;

    // The furthest moves, in levels.
    private readonly double down,
        up;

    // By move of whole levels, from the furthest down, the store's power and the stage's cost.
    private readonly double[] wholeKw;
    private readonly float[] wholeCosts;
    private readonly List<(int Shift, float Fraction, float Cost)> between = [];

    // One row of levels with unreachable ones on both sides, so that no move leaves the array.
    private readonly float[] padded = new float[(3 * Levels) + 1];

    public StoreMoves(Storage pool, double hours, double spacingKwh)
    {
        (physics, this.hours, this.spacingKwh, wearPerKwh) = (new(pool, hours), hours, spacingKwh, pool.WearPerKwh);
        up = Math.Min(physics.EnergyChange(-pool.ChargeKw) / spacingKwh, Levels - 1);
        down = Math.Max(physics.EnergyChange(pool.DischargeKw) / spacingKwh, 1 - Levels);
        wholeKw = new double[(int)up - (int)down + 1];
        wholeCosts = new float[wholeKw.Length];
        for (int move = 0; move < wholeKw.Length; move++)
        {
            wholeKw[move] = PowerOf((int)down + move);
        }

        Array.Fill(padded, Unreachable);
    }

    /// <summary>Finds what each move costs at a net load.</summary>
    public void Price(ResidualCost cost, double netKw)
    {
        ResidualCost.Walk walk = cost.Rising();
        for (int move = 0; move < wholeKw.Length; move++)
        {
            wholeCosts[move] = StageCost(walk.At(netKw - wholeKw[move]), wholeKw[move]);
        }

        between.Clear();
        walk = cost.Rising();
        Add(down, PowerOf(down));
        (double cornerKw, double mostKw, double leastKw) = (cost.LeastKw, PowerOf(down), PowerOf(up));
        foreach (ResidualCost.Band band in cost.Bands)
        {
            if (netKw - cornerKw is var kw && kw > leastKw && kw < mostKw)
            {
                Add(Math.Clamp(physics.EnergyChange(kw) / spacingKwh, down, up), kw);
            }

            cornerKw += band.Kw;
        }

        Add(up, leastKw);

        void Add(double shift, double kw) =>
            between.Add(
                ((int)Math.Floor(shift), (float)(shift - Math.Floor(shift)), StageCost(walk.At(netKw - kw), kw))
            );
    }

    /// <summary>By level, the least cost of a move and of what follows it.</summary>
    public void Minimise(ReadOnlySpan<float> after, Span<float> before)
    {
        after.CopyTo(padded.AsSpan(Levels));

        // Two vectors of levels at a time keep the processor busy while each waits for its last minimum.
        nuint width = (nuint)Vector<float>.Count;
        for (int level = 0; level < Levels; level += 2 * Vector<float>.Count)
        {
            Vector<float> low = new(Unreachable),
                high = low;
            ref float furthest = ref padded[Levels + level + (int)down];
            nuint move = 0;
            foreach (float each in wholeCosts)
            {
                Vector<float> cost = new(each);
                low = Vector.MinNative(low, Vector.LoadUnsafe(ref furthest, move) + cost);
                high = Vector.MinNative(high, Vector.LoadUnsafe(ref furthest, width + move++) + cost);
            }

            foreach ((int shift, float fraction, float cost) in CollectionsMarshal.AsSpan(between))
            {
                ref float reached = ref padded[Levels + level + shift];
                low = Vector.MinNative(low, Between(ref reached, 0, fraction) + new Vector<float>(cost));
                high = Vector.MinNative(high, Between(ref reached, width, fraction) + new Vector<float>(cost));
            }

            low.CopyTo(before[level..]);
            high.CopyTo(before[(level + Vector<float>.Count)..]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Between(ref float levels, nuint first, float fraction) =>
        (Vector.LoadUnsafe(ref levels, first) * (1 - fraction)) + (Vector.LoadUnsafe(ref levels, first + 1) * fraction);

    private double PowerOf(double shift) =>
        -shift * (spacingKwh / (shift > 0 ? physics.StoredPerKw : physics.DrawnPerKw));

    private float StageCost(double perHour, double kw) => (float)(hours * (perHour + (kw > 0 ? wearPerKwh * kw : 0)));
}
