using System.Runtime.CompilerServices;

namespace MicrogridEngine.Numerics;

/// <summary>
/// A piecewise linear function that may jump, and is infinite in its gaps. It is a list of closed segments from the
/// left, and where two touch it has the lower value. The cost to go of a store beside units with a minimum power is of
/// this kind. The argument should be of about unit size.
/// </summary>
internal sealed class Piecewise
{
    /// <summary>A shorter segment is rounding, and is dropped.</summary>
    public const double Sliver = 1e-13;

    private Segment[] buffer = new Segment[16];

    public int Count { get; private set; }

    public Span<Segment> Segments => buffer.AsSpan(0, Count);

    public void Clear() => Count = 0;

    public void CopyFrom(ReadOnlySpan<Segment> segments)
    {
        Kernels.Reserve(ref buffer, Count = segments.Length);
        segments.CopyTo(buffer);
    }

    /// <summary>Adds a segment at the right, or lengthens the last if this continues it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Append(double left, double right, double value, double slope)
    {
        if (right - left <= Sliver)
        {
            return;
        }

        if (Count > 0 && buffer[Count - 1].Slope == slope && buffer[Count - 1].Meets(left, value))
        {
            buffer[Count - 1].Right = right;
            return;
        }

        if (Count == buffer.Length)
        {
            Array.Resize(ref buffer, 2 * Count);
        }

        buffer[Count++] = new(left, right, value, slope);
    }

    /// <summary>The length of the longest convex stretch with which some segments begin.</summary>
    public static int ConvexRun(ReadOnlySpan<Segment> segments)
    {
        int length = 1;
        while (
            length < segments.Length
            && segments[length].Slope >= segments[length - 1].Slope
            && segments[length - 1].Meets(segments[length].Left, segments[length].Value)
        )
        {
            length++;
        }

        return length;
    }

    /// <summary>
    /// Becomes <c>min over d of move(d) + after(x + d)</c> for x within limits, where both functions are convex. That
    /// is a merge of their pieces by slope.
    /// </summary>
    public void SetToConvolution(ReadOnlySpan<Segment> after, ConvexMove move, double least, double most)
    {
        Clear();
        ReadOnlySpan<ConvexMove.Piece> pieces = move.Pieces;
        double left = after[0].Left - move.Most,
            value = after[0].Value + move.CostOfMost;
        for (int own = 0, other = pieces.Length - 1; left < most && (own < after.Length || other >= 0); )
        {
            bool isOwn = other < 0 || (own < after.Length && after[own].Slope <= -pieces[other].Slope);
            (double length, double slope) = isOwn
                ? (after[own].Right - after[own].Left, after[own++].Slope)
                : (pieces[other].Length, -pieces[other--].Slope);
            double from = double.MaxNative(left, least);
            Append(from, double.MinNative(left + length, most), value + (slope * (from - left)), slope);
            (left, value) = (left + length, value + (slope * length));
        }
    }

    /// <summary>
    /// Becomes the lower envelope of two other functions, of which the second is raised by a constant.
    /// </summary>
    public void SetToLesser(ReadOnlySpan<Segment> one, ReadOnlySpan<Segment> other, double rise = 0)
    {
        Clear();
        Segment none = new(double.PositiveInfinity, double.PositiveInfinity, 0, 0);
        double at = double.NegativeInfinity;
        for (int i = 0, j = 0; i < one.Length || j < other.Length; )
        {
            Segment a = i < one.Length ? one[i] : none,
                b = j < other.Length ? other[j] : none;
            b.Value += rise;
            at = double.MaxNative(at, double.MinNative(a.Left, b.Left));
            double end = double.MinNative(a.Left > at ? a.Left : a.Right, b.Left > at ? b.Left : b.Right);
            if (a.Left > at || b.Left > at)
            {
                AppendPart(a.Left > at ? b : a, at, end);
            }
            else
            {
                double before = a.At(at) - b.At(at),
                    after = a.At(end) - b.At(end);
                double crossing = before * after < 0 ? at + ((end - at) * before / (before - after)) : at;
                if (crossing - at > Sliver && end - crossing > Sliver)
                {
                    AppendPart(before < 0 ? a : b, at, crossing);
                    AppendPart(before < 0 ? b : a, crossing, end);
                }
                else
                {
                    AppendPart(before + after <= 0 ? a : b, at, end);
                }
            }

            at = end;
            (i, j) = (a.Right <= at ? i + 1 : i, b.Right <= at ? j + 1 : j);
        }
    }

    /// <summary>
    /// Joins neighbouring segments into one that lies below them by at most a tolerance. The function is only lowered,
    /// and is finite just where it was.
    /// </summary>
    public void Thin(double tolerance)
    {
        Span<Segment> all = Segments;
        int last = 0;
        double lost = 0;
        for (int index = 1; index < all.Length; index++)
        {
            (Segment kept, Segment next) = (all[last], all[index]);
            double slope = (next.At(next.Right) - kept.Value) / (next.Right - kept.Left),
                chord = kept.Value + (slope * (next.Left - kept.Left));
            double lowest = double.MinNative(0, double.MinNative(kept.At(kept.Right), next.Value) - chord),
                highest = double.MaxNative(0, double.MaxNative(kept.At(kept.Right), next.Value) - chord);
            lost += highest - lowest;
            if (lost <= tolerance && next.Left - kept.Right <= 4 * Sliver)
            {
                all[last] = new(kept.Left, next.Right, kept.Value + lowest, slope);
            }
            else
            {
                (all[++last], lost) = (next, 0);
            }
        }

        Count = Math.Min(Count, last + 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AppendPart(in Segment segment, double left, double right) =>
        Append(left, right, segment.At(left), segment.Slope);

    /// <summary>A straight piece, which has <c>Value</c> at its left end.</summary>
    internal record struct Segment(double Left, double Right, double Value, double Slope)
    {
        public readonly double At(double x) => Value + (Slope * (x - Left));

        /// <summary>Whether it ends at a point, but for rounding.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly bool Meets(double x, double value) =>
            x - Right <= 4 * Sliver && Math.Abs(At(x) - value) <= 1e-12 * (1 + Math.Abs(value));
    }
}
