using System.Numerics;
using System.Runtime.InteropServices;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// A convex combination of a few of one step's columns, which <see cref="DualAscent"/> moves a little at a time. It
/// sees a column only as its cost and its point, which is its values of the coupled variables.
/// </summary>
internal sealed class ColumnMixture(StepBlock block)
{
    // The lightest columns give way, if need be, so that some places are always left for new ones.
    private const int Capacity = 16,
        MostKept = 12;
    private const int MostExchanges = 8;

    private readonly ColumnPool pool = block.Pool;
    private readonly int[] columns = new int[Capacity];
    private readonly double[] weights = new double[Capacity];
    private readonly double[] costs = new double[Capacity];
    private readonly double[] slopes = new double[Capacity];
    private readonly double[] point = new double[Kernels.Padded(block.Coupled.Length)];

    // The coordinates in which the points differ, and for each of those, the points' values.
    private readonly int[] varying = new int[block.Coupled.Length];
    private readonly double[] coordinates = new double[block.Coupled.Length * Capacity];

    // The products of each two points, and of each with the mixture's, weighted by the stiffness.
    private readonly double[] products = new double[Capacity * Capacity];
    private readonly double[] productsWithMixture = new double[Capacity];
    private int count;
    private int dimensions;

    public ReadOnlySpan<double> Point => point.AsSpan(0, varying.Length);

    public double Cost => Kernels.Dot(weights, costs);

    /// <summary>
    /// After a pricing, replaces the columns that have no weight, or are no longer allowed, by the cheapest in the
    /// pool. Distances are measured with the given stiffness for each coordinate.
    /// </summary>
    public void Refill(ReadOnlySpan<double> stiffness)
    {
        Release();
        weights.CopyTo(slopes, 0);
        Array.Sort(slopes);
        (int kept, double total, double tooLight) = (0, 0, slopes[^(MostKept + 1)]);
        for (int index = 0; index < count; index++)
        {
            if (weights[index] > tooLight && pool.IsAllowed(columns[index]))
            {
                total += weights[index];
                (columns[kept], weights[kept]) = (columns[index], weights[index]);
                pool.IsHeld(columns[kept++]) = true;
            }
        }

        weights.AsSpan(kept).Clear();
        (weights[0], total) = kept == 0 ? (1, 1) : (weights[0], total);
        Kernels.Scale(weights, 1 / total);
        Span<Candidate> candidates = block.Candidates;
        candidates.Sort(static (a, b) => a.ReducedCost.CompareTo(b.ReducedCost));
        count = kept;
        foreach (Candidate candidate in candidates[..Math.Min(candidates.Length, Capacity - kept)])
        {
            pool.IsHeld(columns[count++] = candidate.Column) = true;
        }

        Measure(stiffness);
    }

    /// <summary>
    /// Moves towards the mixture that minimises cost − pull·point + ½ Σ stiffness point², by shifting weight from the
    /// worst column in use to the best, a few times (Platt's sequential minimal optimisation).
    /// </summary>
    public void Settle(ReadOnlySpan<double> pull)
    {
        Span<Vector<double>> slope = Vectors(slopes);
        ReadOnlySpan<Vector<double>> values = Vectors(coordinates),
            weight = Vectors(weights);
        ReadOnlySpan<int> along = varying.AsSpan(0, dimensions);
        int stride = Capacity / Vector<double>.Count;

        // Two sums at a time keep the processor from waiting on one.
        for (int chunk = 0; chunk < stride; chunk += 2)
        {
            Vector<double> first = Vectors(costs)[chunk] + Vectors(productsWithMixture)[chunk],
                second = Vectors(costs)[chunk + 1] + Vectors(productsWithMixture)[chunk + 1];
            for (int dimension = 0, at = chunk; dimension < along.Length; dimension++, at += stride)
            {
                var factor = new Vector<double>(pull[along[dimension]]);
                (first, second) = (first - (factor * values[at]), second - (factor * values[at + 1]));
            }

            (slope[chunk], slope[chunk + 1]) = (first, second);
        }

        for (int exchange = 0; exchange < MostExchanges; exchange++)
        {
            (int best, int worst) = Extremes(slope, weight);
            double gain = slopes[worst] - slopes[best];
            if (!(gain > 1e-7))
            {
                return;
            }

            Span<double> ofBest = Line(products, best),
                ofWorst = Line(products, worst);
            double curvature = ofBest[best] + ofWorst[worst] - (2 * ofBest[worst]),
                moved = gain < weights[worst] * curvature ? gain / curvature : weights[worst];
            (weights[best], weights[worst]) = (weights[best] + moved, weights[worst] - moved);
            Shift(slopes, moved, ofBest, ofWorst);
            Shift(productsWithMixture, moved, ofBest, ofWorst);
            Shift(point, moved, pool.CoupledOf(columns[best]), pool.CoupledOf(columns[worst]));
        }
    }

    /// <summary>For each choice, adds the weight of the columns that need it off, and on.</summary>
    public void Tally(Span<double> off, Span<double> on)
    {
        for (int index = 0; index < count; index++)
        {
            block.Tally(columns[index], weights[index], off, on);
        }
    }

    /// <summary>Hands its columns back to the pool.</summary>
    public void Release()
    {
        foreach (int column in columns.AsSpan(0, count))
        {
            pool.IsHeld(column) = false;
        }
    }

    private void Measure(ReadOnlySpan<double> stiffness)
    {
        // An empty place is too dear ever to be given weight.
        Array.Fill(costs, 1e300);
        Array.Clear(point);
        Array.Clear(products);
        Array.Clear(productsWithMixture);
        for (int index = 0; index < count; index++)
        {
            costs[index] = pool.CostOf(columns[index]);
            Kernels.AddScaled(point, weights[index], pool.CoupledOf(columns[index]));
        }

        dimensions = 0;
        for (int coordinate = 0; coordinate < varying.Length; coordinate++)
        {
            Span<double> line = Line(coordinates, dimensions);
            for (int index = 0; index < count && stiffness[coordinate] > 0; index++)
            {
                line[index] = pool.CoupledOf(columns[index])[coordinate];
            }

            if (stiffness[coordinate] > 0 && line[..count].ContainsAnyExcept(line[0]))
            {
                varying[dimensions++] = coordinate;
                for (int index = 0; index < count; index++)
                {
                    Kernels.AddScaled(Line(products, index), stiffness[coordinate] * line[index], line);
                }
            }
        }

        for (int index = 0; index < count; index++)
        {
            Kernels.AddScaled(productsWithMixture, weights[index], Line(products, index));
        }
    }

    /// <summary>The column of the least slope, and the one of the greatest among those that have weight.</summary>
    private static (int Best, int Worst) Extremes(
        ReadOnlySpan<Vector<double>> slope,
        ReadOnlySpan<Vector<double>> weight
    )
    {
        Vector<double> least = new(double.PositiveInfinity),
            most = new(double.NegativeInfinity);
        Vector<long> best = default,
            worst = default,
            indices = Vector<long>.Indices;
        for (int chunk = 0; chunk < slope.Length; chunk++, indices += new Vector<long>(Vector<long>.Count))
        {
            Vector<long> isLess = Vector.LessThan(slope[chunk], least),
                isMore =
                    Vector.GreaterThan(slope[chunk], most) & Vector.GreaterThan(weight[chunk], Vector<double>.Zero);
            (least, best) = (
                Vector.ConditionalSelect(isLess, slope[chunk], least),
                Vector.ConditionalSelect(isLess, indices, best)
            );
            (most, worst) = (
                Vector.ConditionalSelect(isMore, slope[chunk], most),
                Vector.ConditionalSelect(isMore, indices, worst)
            );
        }

        (int bestLane, int worstLane) = (0, 0);
        for (int lane = 1; lane < Vector<double>.Count; lane++)
        {
            bestLane = least[lane] < least[bestLane] ? lane : bestLane;
            worstLane = most[lane] > most[worstLane] ? lane : worstLane;
        }

        return ((int)best[bestLane], (int)worst[worstLane]);
    }

    private static void Shift(Span<double> target, double amount, ReadOnlySpan<double> to, ReadOnlySpan<double> from)
    {
        Span<Vector<double>> targets = Vectors(target);
        ReadOnlySpan<Vector<double>> added = MemoryMarshal.Cast<double, Vector<double>>(to),
            taken = MemoryMarshal.Cast<double, Vector<double>>(from);
        for (int chunk = 0; chunk < targets.Length; chunk++)
        {
            targets[chunk] += amount * (added[chunk] - taken[chunk]);
        }
    }

    private static Span<double> Line(double[] matrix, int line) => matrix.AsSpan(line * Capacity, Capacity);

    private static Span<Vector<double>> Vectors(Span<double> values) =>
        MemoryMarshal.Cast<double, Vector<double>>(values);
}
