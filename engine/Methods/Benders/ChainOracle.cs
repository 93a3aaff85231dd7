using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using static MicrogridEngine.Methods.BorderedChain;

namespace MicrogridEngine.Methods;

/// <summary>
/// Solves a <see cref="BorderedChain"/> for one value of its border, in two passes over the steps. The forward pass is
/// a dynamic programme on the store's energy. The backward pass reads the prices of energy and of power from it, and
/// sums the Lagrangian at those prices. That sum is a lower bound for every border, whatever the prices are.
/// </summary>
/// <param name="chain">The LP.</param>
/// <param name="penalty">
/// The price of a kW by which a step's balance is missed, so that every border has a cost.
/// </param>
internal sealed class ChainOracle(BorderedChain chain, double penalty)
{
    // With more pieces than this in the store's curve, the interior point is faster.
    private const int MostPieces = 1000;

    // By flow, its range under the border, and the limits that set it.
    private readonly (double Least, double Most, int Floor, int Ceiling)[] ranges = new (double, double, int, int)[
        chain.Flows.Count
    ];
    private readonly Slopes[] slopes = new Slopes[chain.Steps.Length - 1];
    private readonly double[] inflows = new double[chain.Steps.Length - 1];

    // The cheapest energy with which to end.
    private double lastKwh;

    /// <summary>Runs the forward pass. It returns false if the store's curve grew too large.</summary>
    /// <param name="border">The values of the border.</param>
    /// <param name="onPiece">Is told of each piece of each step: the step, where it begins, and its length.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Forward(double[] border, Action<int, double, double>? onPiece = null)
    {
        ApplyLimits(border);
        ReadOnlySpan<Flow> flows = CollectionsMarshal.AsSpan(chain.Flows);
        SlopeList curve = new();
        for (int t = 0; t < slopes.Length && curve.Count <= MostPieces; t++)
        {
            ref readonly Step step = ref chain.Steps[t];
            (int first, int end) = (step.First, chain.Steps[t + 1].First);
            double need = NeedKw(t),
                from = need - MostDischargeKw(first, need),
                to = need + ranges[first + Charge].Most;
            curve.Carry(step.Kept, inflows[t] - (step.DrawnPerKw * (need - from)));

            // Up the merit order, from the store's full discharge to its full charge. Beyond its ends lies the penalty.
            ref Slopes found = ref slopes[t];
            (double low, double high, double price) = (double.NegativeInfinity, 0, -penalty);
            for (int next = first + Others; low < to; next++)
            {
                found.Discharging = low < from ? price : found.Discharging;
                found.Idle = low < need ? price : found.Idle;
                found.Charging = price;
                if (double.MinNative(high, need) - double.MaxNative(low, from) is > 0 and var sparedKw)
                {
                    // Among equal costs, the store does not discharge, and charges early.
                    double slope = (price - flows[first + Discharge].Price) / step.DrawnPerKw;
                    onPiece?.Invoke(t, curve.Reach(slope, atEnd: false), step.DrawnPerKw * sparedKw);
                    curve.Add(slope, step.DrawnPerKw * sparedKw);
                }

                if (double.MinNative(high, to) - double.MaxNative(low, need) is > 0 and var chargedKw)
                {
                    double slope = (price + flows[first + Charge].Price) / step.StoredPerKw;
                    onPiece?.Invoke(t, curve.Reach(slope, atEnd: true), step.StoredPerKw * chargedKw);
                    curve.Add(slope, step.StoredPerKw * chargedKw);
                }

                (low, high, price) =
                    next < end
                        ? (high, high + (ranges[next].Most - ranges[next].Least), flows[next].Price)
                        : (high, double.PositiveInfinity, penalty);
            }

            (found.AtFloor, found.AtCeiling) = curve.Trim(
                ranges[first].Least,
                ranges[first].Most,
                10 * penalty / step.StoredPerKw
            );
        }

        lastKwh = curve.Reach(-flows[chain.Steps[^2].First].Price, atEnd: false);
        return curve.Count <= MostPieces;
    }

    /// <summary>
    /// Runs the backward pass, and returns the least cost at the border. It splits the Lagrangian into a cut for each
    /// stretch of time, in which the energies between stretches are variables after the border's.
    /// </summary>
    /// <param name="border">The values of the forward pass.</param>
    /// <param name="ends">By stretch, its last step.</param>
    /// <param name="cuts">By stretch, receives a coefficient for each of those variables, and last a constant.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Backward(double[] border, int[] ends, double[][] cuts)
    {
        ReadOnlySpan<Flow> flows = CollectionsMarshal.AsSpan(chain.Flows);
        ReadOnlySpan<Limit> limits = CollectionsMarshal.AsSpan(chain.Limits);
        (double cost, double later, int inflow) = (0, 0, chain.Inflows.Count - 1);
        for (int stretch = ends.Length - 1; stretch >= 0; stretch--)
        {
            double[] cut = cuts[stretch];
            Array.Clear(cut);
            double sum = 0;
            for (int t = ends[stretch], stop = stretch > 0 ? ends[stretch - 1] : -1; t > stop; t--)
            {
                ref readonly Step step = ref chain.Steps[t];
                ref readonly Slopes found = ref slopes[t];
                int first = step.First;

                // A kWh is worth what it will be later, unless a limit keeps the store from moving more of them.
                double worth = later - flows[first].Price,
                    perKwh = double.MinNative(double.MaxNative(worth, found.AtFloor), found.AtCeiling),
                    chargesBelow = (step.StoredPerKw * perKwh) - flows[first + Charge].Price,
                    dischargesAbove = (step.DrawnPerKw * perKwh) + flows[first + Discharge].Price,
                    perKw = found.Idle < chargesBelow ? double.MinNative(chargesBelow, found.Charging)
                    : found.Idle > dischargesAbove ? double.MaxNative(dischargesAbove, found.Discharging)
                    : found.Idle;
                if (t == ends[stretch])
                {
                    cut[border.Length + stretch] = flows[first].Price + perKwh;
                    cost += (perKwh - worth) * (perKwh > worth ? ranges[first].Least : ranges[first].Most);
                }
                else
                {
                    sum += AtBest(first, perKwh - worth, cut, limits);
                }

                sum += AtBest(first + Charge, perKw - chargesBelow, cut, limits);
                sum += AtBest(first + Discharge, dischargesAbove - perKw, cut, limits);
                for (int flow = first + Others, end = chain.Steps[t + 1].First; flow < end; flow++)
                {
                    sum += AtBest(flow, flows[flow].Price - perKw, cut, limits);
                }

                sum -= (perKwh * inflows[t]) + (perKw * step.FixedKw);
                for (; inflow >= 0 && chain.Inflows[inflow].Step == t; inflow--)
                {
                    cut[chain.Inflows[inflow].Border] -= perKwh * chain.Inflows[inflow].Kwh;
                }

                later = step.Kept * perKwh;
            }

            (cost, cut[^1]) = (cost + sum, sum);
            for (int index = 0; index < border.Length; index++)
            {
                cut[^1] -= cut[index] * border[index];
            }

            if (stretch > 0)
            {
                cut[border.Length + stretch - 1] = -later;
            }
        }

        return cost;
    }

    /// <summary>
    /// Writes the cheapest flows at a border into a formulation's values, and returns the most kW missed.
    /// </summary>
    public double Dispatch(double[] border, double[] values)
    {
        List<(int Step, double From, double Length)> pieces = new(3 * slopes.Length);
        Forward(border, (step, from, length) => pieces.Add((step, from, length)));
        ReadOnlySpan<Flow> flows = CollectionsMarshal.AsSpan(chain.Flows);
        (double kwh, double missedKw, int piece) = (lastKwh, 0, pieces.Count - 1);
        for (int t = slopes.Length - 1; t >= 0; t--)
        {
            ref readonly Step step = ref chain.Steps[t];
            int first = step.First;
            Set(flows[first], kwh = Math.Min(Math.Max(kwh, ranges[first].Least), ranges[first].Most));

            // The energy is made of the cheapest pieces, so this step gives the parts of its own that lie below it.
            double need = NeedKw(t),
                gain = -step.DrawnPerKw * MostDischargeKw(first, need);
            for (; piece >= 0 && pieces[piece].Step == t; piece--)
            {
                gain += Math.Clamp(kwh - pieces[piece].From, 0, pieces[piece].Length);
            }

            double drawnKw = gain / (gain > 0 ? step.StoredPerKw : step.DrawnPerKw);
            need += drawnKw;
            Set(flows[first + Charge], Math.Max(0, drawnKw));
            Set(flows[first + Discharge], Math.Max(0, -drawnKw));
            for (int flow = first + Others; flow < chain.Steps[t + 1].First; flow++)
            {
                double kw = Math.Max(0, Math.Min(need, ranges[flow].Most - ranges[flow].Least));
                Set(flows[flow], ranges[flow].Least + kw);
                need -= kw;
            }

            (missedKw, kwh) = (Math.Max(missedKw, Math.Abs(need)), (kwh - gain - inflows[t]) / step.Kept);
        }

        return missedKw;

        void Set(Flow flow, double amount)
        {
            if (flow.Variable != None)
            {
                values[flow.Variable] = amount / flow.Unit;
            }
        }
    }

    /// <summary>The kW that a step's other flows must give beyond their least, while the store is idle.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double NeedKw(int t)
    {
        double need = -chain.Steps[t].FixedKw;
        for (int flow = chain.Steps[t].First + Others, end = chain.Steps[t + 1].First; flow < end; flow++)
        {
            need -= ranges[flow].Least;
        }

        return need;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double MostDischargeKw(int first, double needKw) =>
        double.MinNative(ranges[first + Discharge].Most, double.MaxNative(needKw, 0));

    /// <summary>
    /// The least that a flow adds at a reduced cost. How that moves with the border is added to the cut.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private double AtBest(int flow, double reduced, double[] cut, ReadOnlySpan<Limit> limits)
    {
        ref readonly (double Least, double Most, int Floor, int Ceiling) range = ref ranges[flow];
        if ((reduced < 0 ? range.Ceiling : range.Floor) is not None and var limit && limits[limit].Border != None)
        {
            cut[limits[limit].Border] += reduced * limits[limit].Slope;
        }

        return reduced * (reduced < 0 ? range.Most : range.Least);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ApplyLimits(double[] border)
    {
        ReadOnlySpan<Flow> flows = CollectionsMarshal.AsSpan(chain.Flows);
        ReadOnlySpan<Limit> limits = CollectionsMarshal.AsSpan(chain.Limits);
        for (int flow = 0; flow < flows.Length; flow++)
        {
            ranges[flow] = (flows[flow].Least, flows[flow].Most, None, None);
        }

        for (int index = 0; index < limits.Length; index++)
        {
            ref readonly Limit limit = ref limits[index];
            ref (double Least, double Most, int Floor, int Ceiling) range = ref ranges[limit.Flow];
            double value = limit.Constant + (limit.Border == None ? 0 : limit.Slope * border[limit.Border]);
            if (limit.IsUpper && value <= range.Most)
            {
                (range.Most, range.Ceiling) = (value, index);
            }
            else if (!limit.IsUpper && value >= range.Least)
            {
                (range.Least, range.Floor) = (value, index);
            }
        }

        for (int t = 0; t < inflows.Length; t++)
        {
            inflows[t] = chain.Steps[t].InflowKwh;
        }

        foreach ((int t, int place, double kwh) in chain.Inflows)
        {
            inflows[t] += kwh * border[place];
        }
    }

    /// <summary>
    /// The price of a step's last kW with the store at full discharge, idle and at full charge, and the price of its
    /// last kWh at the floor and at the ceiling.
    /// </summary>
    private struct Slopes
    {
        public double Discharging,
            Idle,
            Charging,
            AtFloor,
            AtCeiling;
    }
}
