using System.Runtime.CompilerServices;

namespace MicrogridEngine.Numerics;

/// <summary>
/// A continuous piecewise linear function on an interval, as the lengths and slopes of its pieces from the left.
/// </summary>
internal sealed class Curve
{
    // The pieces begin some way into the buffer, so that clipping moves none.
    private Piece[] buffer = new Piece[128];
    private int start;
    private int count;

    public double Left { get; private set; }

    public double Right { get; private set; }

    public double LeftValue { get; private set; }

    public ReadOnlySpan<Piece> Pieces => Own;

    private Span<Piece> Own => buffer.AsSpan(start, count);

    /// <summary>Becomes a single point.</summary>
    public void Begin(double left, double value) => (Left, Right, LeftValue, start, count) = (left, left, value, 0, 0);

    public void Append(double length, double slope)
    {
        if (length <= 0)
        {
            return;
        }

        Right += length;
        if (count > 0 && Own[^1].Slope == slope)
        {
            Own[^1].Length += length;
            return;
        }

        Grow(1)[^1] = new(length, slope);
    }

    /// <summary>
    /// Goes on for some length as another curve does at a linear function of the argument, plus a slope. The result
    /// must be convex, so a piece that rounding leaves too low is averaged with those before it.
    /// </summary>
    public void AppendImage(Curve source, Ray argument, double length, double slope)
    {
        ReadOnlySpan<Piece> pieces = source.Pieces;
        bool isBackwards = argument.Slope < 0;
        double speed = Math.Abs(argument.Slope),
            skipped = isBackwards ? source.Right - argument.Value : argument.Value - source.Left;
        for (int passed = 0; passed < pieces.Length && length > 0 && speed > 0; passed++)
        {
            Piece piece = pieces[isBackwards ? pieces.Length - 1 - passed : passed];
            double part = passed == pieces.Length - 1 ? length : Math.Min(length, (piece.Length - skipped) / speed);
            skipped = Math.Max(0, skipped - piece.Length);
            if (part > 0)
            {
                AppendConvex(part, slope + (argument.Slope * piece.Slope));
                length -= part;
            }
        }

        if (length > 0)
        {
            AppendConvex(length, slope);
        }
    }

    public void Shift(double right, double up = 0) =>
        (Left, Right, LeftValue) = (Left + right, Right + right, LeftValue + up);

    public double ValueAt(double point)
    {
        (double value, double rest) = (LeftValue, point - Left);
        for (int index = 0; index < count && rest > 0; rest -= Own[index++].Length)
        {
            value += Math.Min(rest, Own[index].Length) * Own[index].Slope;
        }

        return value;
    }

    /// <summary>The point up to which a convex curve's slope is below a value, or also equal to it.</summary>
    public double WhereSlopePasses(double slope, bool includesEqual)
    {
        double point = Left;
        foreach (Piece piece in Pieces)
        {
            if (piece.Slope > slope || (piece.Slope == slope && !includesEqual))
            {
                return point;
            }

            point += piece.Length;
        }

        return Right;
    }

    public void CopyFrom(Curve source)
    {
        (Left, Right, LeftValue, start, count) = (source.Left, source.Right, source.LeftValue, 0, 0);
        source.Pieces.CopyTo(Grow(source.count));
    }

    /// <summary>
    /// For a convex curve, lets the argument first make a convex move. Returns the points up to which rising pays, and
    /// down to which falling does. It is most of a fleet's pricing, so one pass from the right both finds the two new
    /// pieces' places and makes room.
    /// </summary>
    public (double RiseTo, double FallTo) Allow(in CostToGo.Move move)
    {
        (double riseTo, double fallTo, double level) = (double.NegativeInfinity, double.PositiveInfinity, Right);
        (int index, int rises) = (count - 1, move.MostRise > 0 ? 1 : 0);
        Span<Piece> all = Grow(rises + (move.MostFall > 0 ? 1 : 0));
        if (move.MostFall > 0)
        {
            for (double slope = -move.FallGain; index >= 0 && all[index].Slope > slope; index--)
            {
                level -= (all[index + rises + 1] = all[index]).Length;
            }

            (all[index + rises + 1], fallTo) = (new(move.MostFall, -move.FallGain), EndOf(index, level));
        }

        if (rises > 0)
        {
            double slope = move.RisesEarly ? Math.BitIncrement(-move.RiseCost) : -move.RiseCost;
            for (; index >= 0 && all[index].Slope >= slope; index--)
            {
                level -= (all[index + 1] = all[index]).Length;
            }

            (all[index + 1], riseTo) = (new(move.MostRise, -move.RiseCost), EndOf(index, level));
        }

        (Left, Right, LeftValue) = (
            Left - move.MostRise,
            Right + move.MostFall,
            LeftValue + (move.MostRise * move.RiseCost)
        );
        return (riseTo, fallTo);
    }

    /// <summary>Keeps the part within the limits. Returns false if it misses them by more than the tolerance.</summary>
    public bool Clip(double least, double most, double tolerance)
    {
        (double left, double right, double value) = (Left, Right, LeftValue);
        if (left > most + tolerance || right < least - tolerance || least > most + tolerance)
        {
            return false;
        }

        Span<Piece> all = Own;
        (int first, int end) = (0, all.Length);
        for (double excess = least - left; excess > 0 && first < end; )
        {
            double length = all[first].Length,
                cut = double.MinNative(excess, length);
            (excess, left, value, all[first].Length) = (
                excess - cut,
                left + cut,
                value + (cut * all[first].Slope),
                length - cut
            );
            first += length == cut ? 1 : 0;
        }

        for (double excess = right - most; excess > 0 && end > first; )
        {
            double length = all[end - 1].Length,
                cut = double.MinNative(excess, length);
            (excess, right, all[end - 1].Length) = (excess - cut, right - cut, length - cut);
            end -= length == cut ? 1 : 0;
        }

        (Left, Right, LeftValue, start, count) = (left, right, value, start + first, end - first);
        return true;
    }

    /// <summary>Adds a cost for each unit by which the argument is below the target.</summary>
    public void PenaliseBelow(double target, double penalty)
    {
        double below = target - Left;
        LeftValue += penalty * Math.Max(0, below);
        for (int index = 0; index < count && below > 0; index++)
        {
            Piece piece = Own[index];
            if (piece.Length > below)
            {
                Own[index].Length -= below;
                Span<Piece> all = Grow(1);
                all[index..^1].CopyTo(all[(index + 1)..]);
                piece.Length = below;
            }

            Own[index] = piece with { Slope = piece.Slope - penalty };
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
        foreach (ref Piece piece in Own)
        {
            piece.Slope += slope;
        }
    }

    /// <summary>
    /// A convex curve's lowest point up to a limit. Its value is infinite if the curve begins past that.
    /// </summary>
    public (double Point, double Value) Least(double most, double tolerance)
    {
        (double point, double value) = (Left, Left > most + tolerance ? double.PositiveInfinity : LeftValue);
        for (int index = 0; index < count && Own[index].Slope < 0 && point < most; index++)
        {
            double length = Math.Min(Own[index].Length, most - point);
            (point, value) = (point + length, value + (length * Own[index].Slope));
        }

        return (point, value);
    }

    /// <summary>
    /// Becomes the curve at <c>factor * x + shift</c>, for x in a range that this must cover. The factor is from 0 to
    /// 1.
    /// </summary>
    public void Substitute(double factor, double shift, double least, double most)
    {
        Clip((factor * least) + shift, (factor * most) + shift, double.PositiveInfinity);
        count = factor < 1e-7 ? 0 : count;

        // The ends are set afresh, since any error in them would grow with every stretch.
        (Left, Right) = (least, least);
        foreach (ref Piece piece in Own)
        {
            piece = new(piece.Length / factor, piece.Slope * factor);
            Right += piece.Length;
        }

        Append(most - Right, count > 0 ? Own[^1].Slope : 0);
    }

    /// <summary>The mean of the slopes just left and right of a point.</summary>
    public double SlopeAt(double point, double tolerance)
    {
        double end = Left,
            before = double.NaN;
        foreach (Piece piece in Pieces)
        {
            end += piece.Length;
            before = double.IsNaN(before) && end > point - tolerance ? piece.Slope : before;
            if (end > point + tolerance)
            {
                return (before + piece.Slope) / 2;
            }
        }

        return count > 0 ? Own[^1].Slope : double.NaN;
    }

    /// <summary>
    /// Becomes the lower envelope of two curves, which must be continuous. Pieces shorter than the tolerance take the
    /// slope before them. Aligned curves begin at the same point, whatever rounding says.
    /// </summary>
    public void SetToLesser(Curve one, Curve other, double tolerance, bool areAligned = false)
    {
        (Curve early, Curve late) = one.Left <= other.Left ? (one, other) : (other, one);
        double apart = areAligned ? 0 : late.Left - early.Left;
        Begin(early.Left, apart == 0 ? Math.Min(early.LeftValue, late.LeftValue) : early.LeftValue);
        Walker a = new(early),
            b = new(late);
        while (apart > 0 && !a.IsDone)
        {
            double length = Math.Min(apart, a.Remaining);
            AppendRoughly(length, a.Slope, tolerance);
            a.Advance(length);
            apart -= length;
        }

        while (!a.IsDone && !b.IsDone)
        {
            double length = Math.Min(a.Remaining, b.Remaining),
                before = a.Value - b.Value,
                after = before + (length * (a.Slope - b.Slope));
            double untilCrossing = before * after < 0 ? length * before / (before - after) : 0;
            AppendRoughly(untilCrossing, before < 0 ? a.Slope : b.Slope, tolerance);
            AppendRoughly(
                length - untilCrossing,
                (untilCrossing > 0 ? after : before + after) < 0 ? a.Slope : b.Slope,
                tolerance
            );
            a.Advance(length);
            b.Advance(length);
        }

        for (Walker rest = a.IsDone ? b : a; !rest.IsDone; rest.Advance(rest.Remaining))
        {
            AppendRoughly(rest.Remaining, rest.Slope, tolerance);
        }
    }

    /// <summary>
    /// Becomes a curve of fewer pieces that is nowhere above another, and nowhere more than some slack below it. Each
    /// piece runs on for as long as some slope keeps it between the two.
    /// </summary>
    public void SetToSimplified(Curve source, double slack)
    {
        Begin(source.Left, source.LeftValue);

        // From where the next piece begins, how far the source has run and how much higher it is there.
        double length = 0,
            height = 0;
        (double lowest, double highest) = (double.NegativeInfinity, double.PositiveInfinity);
        foreach (Piece piece in source.Pieces)
        {
            (double further, double higher) = (length + piece.Length, height + (piece.Length * piece.Slope));
            if (length > 0 && (higher < lowest * further || higher - slack > highest * further))
            {
                Append(length, highest);
                (further, higher) = (piece.Length, higher - (length * highest));
                (lowest, highest) = (double.NegativeInfinity, double.PositiveInfinity);
            }

            (length, height) = (further, higher);
            (lowest, highest) = (
                double.MaxNative(lowest, (height - slack) / length),
                double.MinNative(highest, height / length)
            );
        }

        Append(length, highest);
    }

    private void AppendConvex(double length, double slope)
    {
        Right += length;
        for (; count > 0 && Own[^1] is var last && last.Slope >= slope; count--)
        {
            slope += (last.Slope - slope) * last.Length / (last.Length + length);
            length += last.Length;
        }

        Grow(1)[^1] = new(length, slope);
    }

    private void AppendRoughly(double length, double slope, double tolerance) =>
        Append(length, length < tolerance && count > 0 ? Own[^1].Slope : slope);

    /// <summary>
    /// Where a piece ends, given that as measured from the right. Near the left of a wide curve that has lost its
    /// digits.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double EndOf(int index, double fromRight)
    {
        if (fromRight - Left > 1e-3 * (Right - Left))
        {
            return fromRight;
        }

        double end = Left;
        foreach (Piece piece in Own[..(index + 1)])
        {
            end += piece.Length;
        }

        return end;
    }

    /// <summary>Makes room for more pieces at the right, and returns them all.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Span<Piece> Grow(int more)
    {
        if (start + count + more > buffer.Length)
        {
            Kernels.Reserve(ref buffer, 2 * (count + more));
            Own.CopyTo(buffer);
            start = 0;
        }

        count += more;
        return Own;
    }

    internal record struct Piece(double Length, double Slope);

    private struct Walker(Curve curve)
    {
        private int index;

        public double Value { get; private set; } = curve.LeftValue;

        public double Remaining { get; private set; } = curve.count > 0 ? curve.Own[0].Length : 0;

        public readonly bool IsDone => index >= curve.count;

        public readonly double Slope => curve.Own[index].Slope;

        public void Advance(double length)
        {
            (Value, Remaining) = (Value + (length * Slope), Remaining - length);
            if (Remaining <= 0 && ++index < curve.count)
            {
                Remaining = curve.Own[index].Length;
            }
        }
    }
}
