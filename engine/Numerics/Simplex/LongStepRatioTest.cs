namespace MicrogridEngine.Numerics;

/// <summary>
/// The dual simplex method's ratio test. It passes the breakpoints of variables that can flip to their other bound
/// for as long as that pays, and of those that tie for the last one within a tolerance it takes the largest pivot
/// (Harris).
/// </summary>
internal sealed class LongStepRatioTest
{
    private const int GroupsBeforeSorting = 8;

    private Breakpoint[] points = new Breakpoint[64];
    private int count;
    private int passed;

    /// <summary>After <see cref="Choose"/>, the variables that must flip.</summary>
    public ReadOnlySpan<Breakpoint> Flips => points.AsSpan(0, passed);

    public void Clear(int capacity)
    {
        Kernels.Reserve(ref points, capacity + 1);
        (count, passed) = (0, 0);
    }

    /// <summary>
    /// Offers a variable, by how fast it cuts the infeasibility, what it costs to move, and how far it can go.
    /// </summary>
    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]
    public void Offer(int variable, double pivot, double reducedCost, double range)
    {
        points[count] = new(variable, pivot, reducedCost, range);
        count += pivot > 1e-9 ? 1 : 0;
    }

    /// <summary>Returns the entering variable, or -1 if all of them together cannot remove the infeasibility.</summary>
    public int Choose(double infeasibility, double dualTolerance)
    {
        for (int groups = 1; passed < count; groups++)
        {
            if (groups == GroupsBeforeSorting && count - passed > 64)
            {
                infeasibility = PassInOrder(infeasibility);
            }

            Span<Breakpoint> left = points.AsSpan(passed..count);
            double step = double.PositiveInfinity;
            foreach (ref readonly Breakpoint point in left)
            {
                if (point.ReducedCost + dualTolerance < step * point.Pivot)
                {
                    step = (point.ReducedCost + dualTolerance) / point.Pivot;
                }
            }

            int size = 0,
                largest = 0;
            double relief = 0;
            for (int index = 0; index < left.Length; index++)
            {
                if (left[index].ReducedCost <= (step * left[index].Pivot) + (1e-14 * Math.Abs(left[index].ReducedCost)))
                {
                    (left[size], left[index]) = (left[index], left[size]);
                    relief += left[size].Pivot * left[size].Range;
                    largest = left[size].Pivot > left[largest].Pivot ? size : largest;
                    size++;
                }
            }

            if (size == 0 || relief >= infeasibility - 1e-10)
            {
                return size == 0 ? -1 : EnterFrom(left[..size], largest, infeasibility);
            }

            infeasibility -= relief;
            passed += size;
        }

        return -1;
    }

    /// <summary>
    /// Ties are common where variables cost nothing. A tied variable whose whole range cannot remove the infeasibility
    /// is flipped, which saves an iteration.
    /// </summary>
    private int EnterFrom(Span<Breakpoint> tied, int largest, double infeasibility)
    {
        Breakpoint entering = tied[largest];
        tied[largest] = tied[^1];
        double excess = infeasibility - (entering.Pivot * entering.Range);
        int flipped = 0;
        for (int index = 0; index < tied.Length - 1 && excess > 0; index++)
        {
            double relief = tied[index].Pivot * tied[index].Range;
            if (relief < infeasibility)
            {
                tied[flipped++] = tied[index];
                (excess, infeasibility) = (excess - relief, infeasibility - relief);
            }
        }

        passed += flipped;
        return entering.Variable;
    }

    private double PassInOrder(double infeasibility)
    {
        points
            .AsSpan(passed..count)
            .Sort(static (a, b) => (a.ReducedCost / a.Pivot).CompareTo(b.ReducedCost / b.Pivot));
        while (
            passed < count - 1
            && points[passed].Pivot * points[passed].Range is var relief
            && relief < infeasibility - 1e-10
        )
        {
            infeasibility -= relief;
            passed++;
        }

        return infeasibility;
    }

    internal readonly record struct Breakpoint(int Variable, double Pivot, double ReducedCost, double Range);
}
