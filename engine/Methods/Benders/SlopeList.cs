namespace MicrogridEngine.Methods;

/// <summary>
/// The least cost of reaching each energy in a store, which is convex and piecewise linear. Only its pieces' slopes and
/// lengths are kept, in rising order. Adding a step's options merges their pieces in, and limits trim the ends.
/// </summary>
internal sealed class SlopeList
{
    private (double Slope, double Length)[] pieces = new (double, double)[64];
    private int head,
        tail;

    /// <summary>The least and the most energy that can be reached.</summary>
    public double Left { get; private set; }

    public double Right { get; private set; }

    public int Count => tail - head;

    /// <summary>Carries the energy into a step, which keeps a share of it and then adds at least some kWh.</summary>
    public void Carry(double kept, double leastKwh)
    {
        (Left, Right, tail) = ((kept * Left) + leastKwh, (kept * Right) + leastKwh, kept == 0 ? head : tail);
        for (int index = head; kept != 1 && index < tail; index++)
        {
            pieces[index] = (pieces[index].Slope / kept, pieces[index].Length * kept);
        }
    }

    public void Add(double slope, double length)
    {
        Right += length;
        int place = tail;
        while (place > head && pieces[place - 1].Slope > slope)
        {
            place--;
        }

        if (place > head && pieces[place - 1].Slope == slope)
        {
            pieces[place - 1].Length += length;
            return;
        }

        if (tail == pieces.Length)
        {
            (double, double)[] roomier = 2 * Count < pieces.Length ? pieces : new (double, double)[2 * pieces.Length];
            Array.Copy(pieces, head, roomier, 0, Count);
            (pieces, place, tail, head) = (roomier, place - head, Count, 0);
        }

        for (int index = tail++; index > place; index--)
        {
            pieces[index] = pieces[index - 1];
        }

        pieces[place] = (slope, length);
    }

    /// <summary>The energy at which the pieces of a slope begin, or else end.</summary>
    public double Reach(double slope, bool atEnd)
    {
        double kwh = Left;
        for (
            int index = head;
            index < tail && (pieces[index].Slope < slope || (atEnd && pieces[index].Slope == slope));
            index++
        )
        {
            kwh += pieces[index].Length;
        }

        return kwh;
    }

    /// <summary>
    /// Trims it to a floor and a ceiling, and returns the slope at each, or an infinite one where it does not bind. A
    /// limit that is out of reach by more than rounding has the slope of the penalty, and is then taken as reached.
    /// </summary>
    public (double AtFloor, double AtCeiling) Trim(double floor, double ceiling, double penalty)
    {
        (double atFloor, double atCeiling) = (double.NegativeInfinity, double.PositiveInfinity);
        double rounding = 1e-9 * (1 + Math.Abs(Right));
        (bool isShort, bool isOver) = (Right < floor - rounding, Left > ceiling + rounding);
        if (Left < floor)
        {
            double cut = floor - Left;
            for (; head < tail && pieces[head].Length <= cut; head++)
            {
                (atFloor, cut) = (pieces[head].Slope, cut - pieces[head].Length);
            }

            if (head < tail)
            {
                (atFloor, pieces[head].Length) = (pieces[head].Slope, pieces[head].Length - cut);
            }

            (Left, Right) = (floor, head == tail ? floor : Right);
        }

        if (Right > ceiling)
        {
            double cut = Right - ceiling;
            for (; head < tail && pieces[tail - 1].Length <= cut; tail--)
            {
                (atCeiling, cut) = (pieces[tail - 1].Slope, cut - pieces[tail - 1].Length);
            }

            if (head < tail)
            {
                (atCeiling, pieces[tail - 1].Length) = (pieces[tail - 1].Slope, pieces[tail - 1].Length - cut);
            }

            (Left, Right) = (head == tail ? ceiling : Left, ceiling);
        }

        return (isShort ? penalty : atFloor, isOver ? -penalty : atCeiling);
    }
}
