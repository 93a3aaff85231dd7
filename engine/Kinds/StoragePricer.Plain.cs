using System.Numerics;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

// The same dynamic programme, several times faster, for the plain store that most of a fleet's are. Its cost to go is
// convex, and every piece of it is one step's rise or fall, whose place among the others is known from the order of the
// prices. Adding a piece is then setting a bit. What the floors and the start cut off the curve's dear end is what the
// store does not charge, or does discharge, so no pass forwards is needed either.
internal partial class StoragePricer
{
    // The pieces in rising order of what a kWh of each is worth, and which of them the curve now has.
    private readonly double[] lengths = new double[(2 * terms.Steps) + 2];
    private readonly double[] cutOff = new double[(2 * terms.Steps) + 2];
    private readonly ulong[] present = new ulong[(((2 * terms.Steps) + 2) / 64) + 1];

    // By step, the places of its two pieces. The last two places are those of the energy above and below the target.
    private readonly int[] placeOfRise = new int[terms.Steps + 1];
    private readonly int[] placeOfFall = new int[terms.Steps + 1];
    private readonly int[] connected = new int[terms.Steps + 1];

    /// <summary>
    /// Writes the best changes, and returns whether the limits can be kept. It returns null for a store that is not
    /// plain at these prices.
    /// </summary>
    private bool? PricePlainly(in PricedStore cell, BusPrices prices, bool isAnchored)
    {
        if (!cell.IsPlain || (Headroom is not null && prices.PaysForHeadroom) || !PlacePieces(cell, prices, isAnchored))
        {
            return null;
        }

        Array.Clear(present);
        double target = Math.Clamp(LimitsAt(cell, cell.End - 1).Target, 0, cell.Highest),
            left = 0,
            right = cell.Highest;
        Insert(placeOfRise[^1], target);
        Insert(placeOfFall[^1], right - target);
        for (int step = cell.End - 1; step >= cell.First; step--)
        {
            ref readonly EnergyLimits now = ref LimitsAt(cell, step);
            (double floor, double ceiling) = (now.Floor, double.MinNative(now.Ceiling, cell.Highest));
            if (double.MaxNative(left, floor) > double.MinNative(right, ceiling) + cell.Tolerance)
            {
                return false;
            }

            CutDearest(floor - left);
            DropCheapest(right - ceiling);
            (double forced, double rise, double fall) = RangeOf(cell, step, isAnchored);
            Insert(placeOfRise[step], rise);
            Insert(placeOfFall[step], fall);
            changes[step] = forced + rise;
            (left, right) = (
                double.MaxNative(left, floor) - forced - rise,
                double.MinNative(right, ceiling) - forced + fall
            );
        }

        CutDearest(cell.Initial - left);
        for (int step = cell.First; step < cell.End; step++)
        {
            double change = changes[step] - cutOff[placeOfRise[step]] - cutOff[placeOfFall[step]];
            changes[step] = Math.Abs(change) > 1e-5 * cell.Tolerance ? change : 0;
        }

        return cell.Initial >= left - cell.Tolerance && cell.Initial <= right + cell.Tolerance;
    }

    /// <summary>
    /// Merges the rises, the falls and the two last pieces, so that at a tie nothing moves, unless it can charge early
    /// or for free. Returns false if a price is so negative that losses pay.
    /// </summary>
    private bool PlacePieces(in PricedStore cell, BusPrices prices, bool isAnchored)
    {
        int count = 0;
        foreach (int step in prices.CheapestFirst)
        {
            connected[count] = step;
            count += (uint)(step - cell.First) < (uint)(cell.End - cell.First) ? 1 : 0;
        }

        double[] perKwh = prices.PerKwh;
        (double perStored, double wear, double delivered) = (
            1 / cell.ChargeEfficiency,
            cell.Wear,
            cell.DischargeEfficiency
        );
        if (count == 0 || (!isAnchored && cell.MostFall > 0 && FallAt(0) > perKwh[connected[0]] * perStored))
        {
            return false;
        }

        (double rise, double fall, double last) = (RiseAt(0), FallAt(0), cell.EndValue);
        for (int place = 0, rises = 0, falls = 0, lasts = 0; place < (2 * count) + 2; place++)
        {
            if (fall <= rise && fall <= last)
            {
                placeOfFall[connected[falls++]] = place;
                fall = falls < count ? FallAt(falls) : double.PositiveInfinity;
            }
            else if (rise < last)
            {
                placeOfRise[connected[rises++]] = place;
                rise = rises < count ? RiseAt(rises) : double.PositiveInfinity;
            }
            else
            {
                (lasts++ == 0 ? placeOfFall : placeOfRise)[^1] = place;
                last = lasts == 1 ? last + cell.TargetPenalty : double.PositiveInfinity;
            }
        }

        return true;

        double FallAt(int rank) => (perKwh[connected[rank]] - wear) * delivered;

        double RiseAt(int rank) => perKwh[connected[rank]] is not 0 and var price ? price * perStored : -double.Epsilon;
    }

    private void Insert(int place, double length)
    {
        (lengths[place], cutOff[place]) = (length, 0);
        present[place >> 6] |= (length > 0 ? 1UL : 0) << place;
    }

    private void CutDearest(double length)
    {
        for (int word = present.Length - 1; length > 0 && word >= 0; word--)
        {
            ulong bits = present[word];
            while (bits != 0 && length > 0)
            {
                int place = (word << 6) + BitOperations.Log2(bits);
                double whole = lengths[place],
                    part = double.MinNative(length, whole);
                (lengths[place], cutOff[place], length) = (whole - part, cutOff[place] + part, length - part);
                bits ^= (part == whole ? 1UL : 0) << place;
            }

            present[word] = bits;
        }
    }

    private void DropCheapest(double length)
    {
        for (int word = 0; length > 0 && word < present.Length; word++)
        {
            ulong bits = present[word];
            while (bits != 0 && length > 0)
            {
                int place = (word << 6) + BitOperations.TrailingZeroCount(bits);
                double whole = lengths[place],
                    part = double.MinNative(length, whole);
                (lengths[place], length) = (whole - part, length - part);
                bits ^= (part == whole ? 1UL : 0) << place;
            }

            present[word] = bits;
        }
    }
}
