namespace MicrogridEngine.Optimisation;

/// <summary>A continuous piecewise linear function on an interval, as the lengths and slopes of its pieces from the left.</summary>
internal sealed class Curve
{
    private Piece[] pieces = new Piece[32];
    private int count;

    public double Left { get; private set; }

    public double Right { get; private set; }

    public double LeftValue { get; private set; }

    public ReadOnlySpan<Piece> Pieces => pieces.AsSpan(0, count);

    /// <summary>Becomes a single point.</summary>
    public void Begin(double left, double value) => (Left, Right, LeftValue, count) = (left, left, value, 0);

    public void Append(double length, double slope)
    {
        if (length <= 0)
        {
            return;
        }

        Right += length;
        if (count > 0 && pieces[count - 1].Slope == slope)
        {
            pieces[count - 1].Length += length;
            return;
        }

        Kernels.Reserve(ref pieces, count + 1);
        pieces[count++] = new(length, slope);
    }

    public void CopyFrom(Curve source)
    {
        Kernels.Reserve(ref pieces, source.count);
        source.Pieces.CopyTo(pieces);
        (Left, Right, LeftValue, count) = (source.Left, source.Right, source.LeftValue, source.count);
    }

    /// <summary>
    /// For a convex curve, lets the argument first rise by up to <paramref name="most"/> at this cost per unit. Returns the point up
    /// to which rising pays.
    /// </summary>
    public double AllowRise(double most, double cost)
    {
        double level = Insert(most, -cost, afterEquals: false);
        (Left, LeftValue) = (Left - most, LeftValue + (most * cost));
        return level;
    }

    /// <summary>The same for a fall that earns this much per unit. Returns the point down to which falling pays.</summary>
    public double AllowFall(double most, double gain)
    {
        double level = Insert(most, -gain, afterEquals: true);
        Right += most;
        return level;
    }

    /// <summary>Keeps the part within the limits. Returns false if it misses them by more than the tolerance.</summary>
    public bool Clip(double least, double most, double tolerance)
    {
        if (Left > most + tolerance || Right < least - tolerance || least > most + tolerance)
        {
            return false;
        }

        int first = 0;
        for (double excess = least - Left; excess > 0 && first < count; first += pieces[first].Length == 0 ? 1 : 0)
        {
            double cut = double.MinNative(excess, pieces[first].Length);
            (excess, Left, LeftValue) = (excess - cut, Left + cut, LeftValue + (cut * pieces[first].Slope));
            pieces[first].Length -= cut;
        }

        for (double excess = Right - most; excess > 0 && count > first; count -= pieces[count - 1].Length == 0 ? 1 : 0)
        {
            double cut = double.MinNative(excess, pieces[count - 1].Length);
            (excess, Right) = (excess - cut, Right - cut);
            pieces[count - 1].Length -= cut;
        }

        count -= first;
        for (int index = 0; index < count && first > 0; index++)
        {
            pieces[index] = pieces[index + first];
        }

        return true;
    }

    /// <summary>Adds a cost for each unit by which the argument is below the target.</summary>
    public void PenaliseBelow(double target, double penalty)
    {
        double below = target - Left;
        LeftValue += penalty * Math.Max(0, below);
        for (int index = 0; index < count && below > 0; index++)
        {
            Piece piece = pieces[index];
            if (piece.Length > below)
            {
                pieces[index].Length -= below;
                InsertAt(index, piece = piece with { Length = below });
            }

            pieces[index].Slope -= penalty;
            below -= piece.Length;
        }
    }

    /// <summary>Adds a cost for each unit by which the argument is outside a band.</summary>
    public void PenaliseOutside(double bottom, double top, double penalty)
    {
        // The excess over the top is the shortfall below it, plus a straight line.
        PenaliseBelow(bottom, penalty);
        if (Right > top)
        {
            PenaliseBelow(top, penalty);
            AddLine(top, penalty);
        }
    }

    /// <summary>Adds a straight line that is 0 at a point.</summary>
    public void AddLine(double zeroAt, double slope)
    {
        LeftValue += slope * (Left - zeroAt);
        foreach (ref Piece piece in pieces.AsSpan(0, count))
        {
            piece.Slope += slope;
        }
    }

    /// <summary>A convex curve's lowest point up to a limit. Its value is infinite if the curve begins past that.</summary>
    public (double Point, double Value) Least(double most, double tolerance)
    {
        (double point, double value) = (Left, Left > most + tolerance ? double.PositiveInfinity : LeftValue);
        for (int index = 0; index < count && pieces[index].Slope < 0 && point < most; index++)
        {
            double length = Math.Min(pieces[index].Length, most - point);
            (point, value) = (point + length, value + (length * pieces[index].Slope));
        }

        return (point, value);
    }

    /// <summary>Becomes the curve at <c>factor * x + shift</c>, for x in a range that this must cover. The factor is from 0 to 1.</summary>
    public void Substitute(double factor, double shift, double least, double most)
    {
        Clip((factor * least) + shift, (factor * most) + shift, double.PositiveInfinity);
        count = factor < 1e-7 ? 0 : count;

        // The ends are set afresh, since any error in them would grow with every stretch.
        (Left, Right) = (least, least);
        foreach (ref Piece piece in pieces.AsSpan(0, count))
        {
            piece = new(piece.Length / factor, piece.Slope * factor);
            Right += piece.Length;
        }

        Append(most - Right, count > 0 ? pieces[count - 1].Slope : 0);
    }

    /// <summary>The mean of the slopes just left and right of a point.</summary>
    public double SlopeAt(double point, double tolerance)
    {
        double end = Left, before = double.NaN;
        foreach (Piece piece in Pieces)
        {
            end += piece.Length;
            before = double.IsNaN(before) && end > point - tolerance ? piece.Slope : before;
            if (end > point + tolerance)
            {
                return (before + piece.Slope) / 2;
            }
        }

        return count > 0 ? pieces[count - 1].Slope : double.NaN;
    }

    /// <summary>Becomes the lower envelope of two curves, which must be continuous. Pieces shorter than the tolerance take the slope before them.</summary>
    public void SetToLesser(Curve one, Curve other, double tolerance)
    {
        (Curve early, Curve late) = one.Left <= other.Left ? (one, other) : (other, one);
        Begin(early.Left, late.Left == early.Left ? Math.Min(early.LeftValue, late.LeftValue) : early.LeftValue);
        Walker a = new(early), b = new(late);
        for (double apart = late.Left - early.Left; apart > 0 && !a.IsDone;)
        {
            double length = Math.Min(apart, a.Remaining);
            AppendRoughly(length, a.Slope, tolerance);
            a.Advance(length);
            apart -= length;
        }

        while (!a.IsDone && !b.IsDone)
        {
            double length = Math.Min(a.Remaining, b.Remaining), before = a.Value - b.Value, after = before + (length * (a.Slope - b.Slope));
            double untilCrossing = before * after < 0 ? length * before / (before - after) : 0;
            AppendRoughly(untilCrossing, before < 0 ? a.Slope : b.Slope, tolerance);
            AppendRoughly(length - untilCrossing, (untilCrossing > 0 ? after : before + after) < 0 ? a.Slope : b.Slope, tolerance);
            a.Advance(length);
            b.Advance(length);
        }

        for (Walker rest = a.IsDone ? b : a; !rest.IsDone; rest.Advance(rest.Remaining))
        {
            AppendRoughly(rest.Remaining, rest.Slope, tolerance);
        }
    }

    private void AppendRoughly(double length, double slope, double tolerance) => Append(length, length < tolerance && count > 0 ? pieces[count - 1].Slope : slope);

    private double Insert(double length, double slope, bool afterEquals)
    {
        double level = Left;
        int index = 0;
        for (; index < count && (afterEquals ? pieces[index].Slope <= slope : pieces[index].Slope < slope); index++)
        {
            level += pieces[index].Length;
        }

        if (length > 0)
        {
            InsertAt(index, new(length, slope));
        }

        return level;
    }

    private void InsertAt(int index, Piece piece)
    {
        Kernels.Reserve(ref pieces, count + 1);
        for (int later = count++; later > index; later--)
        {
            pieces[later] = pieces[later - 1];
        }

        pieces[index] = piece;
    }

    internal record struct Piece(double Length, double Slope);

    private struct Walker(Curve curve)
    {
        private int index;

        public double Value { get; private set; } = curve.LeftValue;

        public double Remaining { get; private set; } = curve.pieces[0].Length;

        public readonly bool IsDone => index >= curve.count;

        public readonly double Slope => curve.pieces[index].Slope;

        public void Advance(double length)
        {
            (Value, Remaining) = (Value + (length * Slope), Remaining - length);
            if (Remaining <= 0 && ++index < curve.count)
            {
                Remaining = curve.pieces[index].Length;
            }
        }
    }
}
