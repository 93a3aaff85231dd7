using System.Numerics.Tensors;
using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// A group of devices as one block. A column is the sum of their cheapest profiles at some prices. It keeps those
/// prices and its sum at each bus, and no device's profile, since pricing again gives that back. This file holds what
/// the master sees; FleetBlock.Anchors.cs holds what rounding needs.
/// </summary>
internal sealed partial class FleetBlock(FleetGroup group, FleetNetwork network, FleetHeadroom headroom) : IBlock
{
    private readonly int steps = network.Steps;
    private readonly BusPrices busPrices = new(network.Steps);
    private readonly List<Column> columns = [];
    private readonly Candidate[] candidates = new Candidate[1];
    private int candidateCount;

    public FleetGroup Group => group;

    /// <summary>
    /// The share of the devices that are priced. Below 1 they stand for the rest, so columns are not true and prove
    /// nothing.
    /// </summary>
    public double SampledShare { get; init; } = 1;

    /// <summary>The least <see cref="BusPrices.Slack"/> to price with, or null to let pricers relax choices.</summary>
    public double? LeastSlack { get; init; }

    public long Work { get; private set; }

    public bool IsUnfinished { get; private set; }

    public Span<Candidate> Candidates => candidates.AsSpan(0, candidateCount);

    // A column's prices and sums are by run of the group and then by step. Those of headroom, if any, follow them.
    private int HeadroomStart => group.Runs.Length * steps;

    /// <summary>
    /// Gives a new master the columns that its blocks start with, but for any that ran out of time or has no profile.
    /// </summary>
    public static void AddFirstColumns(Decomposition parts, Master master)
    {
        foreach ((int block, FleetBlock own) in parts.Blocks.Cast<FleetBlock>().Index())
        {
            foreach ((int number, _) in own.columns.Index().Where(column => double.IsFinite(column.Item.Cost)))
            {
                master.Add(block, number);
            }
        }
    }

    public double Price(ReadOnlySpan<double> duals, double tolerance, Deadline deadline)
    {
        if (IsRigid)
        {
            return PricedCost(columns[AnchorColumn], duals);
        }

        int number = FreeColumn();
        Column column = columns[number];
        for (int run = 0; run < group.Runs.Length; run++)
        {
            network.PricesPerKwh(duals, group.Runs[run].Bus, column.Prices.AsSpan(run * steps, steps));
        }

        if (group.Pricer.Headroom is not null)
        {
            headroom.PricesPerKwh(duals, column.Prices.AsSpan(HeadroomStart));
        }

        column.Slack = LeastSlack is { } least ? Math.Max(least, tolerance * network.MoneyUnit / group.Count) : null;
        double doubt = Fill(column, deadline);
        candidates[0] = new(number, double.IsFinite(column.Cost) ? PricedCost(column, duals) : column.Cost);
        (candidateCount, IsUnfinished) = (double.IsFinite(column.Cost) ? 1 : 0, double.IsNaN(column.Cost));
        return IsUnfinished ? double.NegativeInfinity : candidates[0].ReducedCost - (doubt / network.MoneyUnit);
    }

    public (double Cost, int Count) Take(int column, Span<Entry> entries)
    {
        Column taken = columns[column];
        taken.IsHeld = true;
        int count = 0;
        for (int line = 0, index = 0; index < taken.Sums.Length; line++)
        {
            for (int step = 0; step < steps; step++)
            {
                entries[count] = EntryOf(line, step, taken.Sums[index++]);
                count += Math.Abs(entries[count].Value) > 1e-14 ? 1 : 0;
            }
        }

        return (taken.Cost / network.MoneyUnit, count);
    }

    public void Release(int column) => columns[column].IsHeld = false;

    /// <summary>Starts with a column at the prices of each that another block of the same group has in use.</summary>
    public void PriceAsIn(FleetBlock source, IEnumerable<(int Column, double Weight)> used, Deadline deadline)
    {
        seeds = [.. used.Select(part => source.columns[part.Column])];
        PriceSeeds(deadline);
    }

    // Devices are not variables of the formulation, and their choices are rounded rather than branched on.
    public bool Allows(int column) => true;

    public void Restrict(ReadOnlySpan<Domain> domains) { }

    public void BoundChoices(Span<double> riseIfOff, Span<double> riseIfOn) { }

    public void Tally(int column, double weight, Span<double> off, Span<double> on) { }

    public void AddTo(int column, double weight, Span<double> values) { }

    /// <summary>
    /// Sums the devices' cheapest profiles at the column's prices. Returns how far their cost may lie above the true
    /// minimum. The cost is NaN if time ran out.
    /// </summary>
    private double Fill(Column column, Deadline deadline)
    {
        double cost = 0,
            doubt = 0;
        Array.Clear(column.Sums);
        for (int run = 0; run < group.Runs.Length; run++)
        {
            SetPrices(busPrices, column, run);
            group.Pricer.Headroom.AsSpan().Clear();
            Span<double> sum = column.Sums.AsSpan(run * steps, steps);
            (int first, int size) = (group.Runs[run].First, group.Runs[run].End - group.Runs[run].First);
            int picks = FleetSample.Picks(SampledShare, size);
            double scale = (double)size / picks;
            for (int pick = 0; pick < picks && !double.IsNaN(cost); pick++)
            {
                // The picks are jittered, because a regular stride could match the period of a device table that
                // repeats.
                int device =
                    first
                    + (
                        picks == size
                            ? pick
                            : Math.Min(size - 1, (int)(scale * (pick + Kernels.Jitter(first + pick) - 1)))
                    );
                Quote quote =
                    pick % 64 == 0 && deadline.HasPassed
                        ? new(double.NaN)
                        : group.Pricer.Price(device, busPrices, AnchorOf(device), sum);
                (cost, doubt) = (cost + (scale * quote.Cost), doubt + quote.BoundGap);
            }

            TensorPrimitives.Multiply(sum, scale, sum);
            AddHeadroom(column, scale);
        }

        column.Cost = cost;
        Work += 30L * group.Count * steps;
        return doubt;
    }

    private void SetPrices(BusPrices prices, Column column, int run)
    {
        prices.Set(column.Prices.AsSpan(run * steps, steps), column.Prices.AsSpan(HeadroomStart));
        prices.Slack = column.Slack;
    }

    /// <summary>Adds a multiple of the headroom that the pricer has summed.</summary>
    private void AddHeadroom(Column column, double scale)
    {
        Span<double> sum = column.Sums.AsSpan(HeadroomStart);
        TensorPrimitives.MultiplyAdd(group.Pricer.Headroom, scale, sum, sum);
    }

    /// <summary>The entry of some kW of a run or, after the last run, of headroom.</summary>
    private Entry EntryOf(int line, int step, double kw) =>
        line < group.Runs.Length ? network.Injection(group.Runs[line].Bus, step, kw)
        : headroom.PerKw[step] is var (row, perKw) ? new(row, perKw * kw)
        : default;

    private double PricedCost(Column column, ReadOnlySpan<double> duals)
    {
        double cost = column.Cost / network.MoneyUnit;
        for (int line = 0, index = 0; index < column.Sums.Length; line++)
        {
            for (int step = 0; step < steps; step++)
            {
                (int quantity, double value) = EntryOf(line, step, column.Sums[index++]);
                cost -= duals[quantity] * value;
            }
        }

        return cost;
    }

    private int FreeColumn()
    {
        int number = columns.FindIndex(anchors.IsEmpty ? 0 : Math.Min(columns.Count, AnchorColumn + 1), column =>
            !column.IsHeld
        );
        if (number < 0)
        {
            int length = HeadroomStart + (group.Pricer.Headroom?.Length ?? 0);
            columns.Add(new(new double[length], new double[length]));
        }

        return number < 0 ? columns.Count - 1 : number;
    }

    private sealed record Column(double[] Prices, double[] Sums)
    {
        public double? Slack { get; set; }

        public double Cost { get; set; }

        public bool IsHeld { get; set; }
    }
}
