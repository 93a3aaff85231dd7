using System.Numerics.Tensors;
using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// A group of devices as one block. A column is the sum of their cheapest profiles at some prices. It keeps those
/// prices and its sum at each bus, and no device's profile, since pricing again gives that back.
/// </summary>
internal sealed class FleetBlock : IBlock
{
    private const int AnchorColumn = 0;

    private readonly FleetGroup group;
    private readonly FleetNetwork network;
    private readonly int steps;
    private readonly BusPrices busPrices;
    private readonly List<Column> columns = [];
    private readonly Candidate[] candidates = new Candidate[1];
    private int candidateCount;

    // Once rounded, each device's anchor: a true profile whose discrete choices it keeps.
    private Memory<double> anchors;

    public FleetBlock(FleetGroup group, FleetNetwork network)
    {
        (this.group, this.network, steps) = (group, network, network.Steps);
        busPrices = new(steps);
    }

    /// <summary>
    /// The share of the devices that are priced. Below 1 they stand for the rest, so columns are not true and prove
    /// nothing.
    /// </summary>
    public double SampledShare { get; init; } = 1;

    public long Work { get; private set; }

    public bool IsUnfinished { get; private set; }

    public Span<Candidate> Candidates => candidates.AsSpan(0, candidateCount);

    private bool IsRigid => !anchors.IsEmpty && !group.Pricer.IsAdjustable;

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
        for (int run = 0; run < group.Runs.Length; run++)
        {
            for (int step = 0; step < steps; step++)
            {
                entries[count] = network.Injection(group.Runs[run].Bus, step, taken.Sums[(run * steps) + step]);
                count += Math.Abs(entries[count].Value) > 1e-14 ? 1 : 0;
            }
        }

        return (taken.Cost / network.MoneyUnit, count);
    }

    public void Release(int column) => columns[column].IsHeld = false;

    /// <summary>
    /// Gives each device an anchor near its share of the mixture, and returns the block of the profiles around those
    /// anchors. Its first column is the anchors; the others are at the prices of the columns mixed.
    /// </summary>
    public FleetBlock Round(
        IReadOnlyList<(int Column, double Weight)> used,
        Memory<double> profiles,
        bool roundsDown,
        Deadline deadline
    )
    {
        var rounded = new FleetBlock(group, network) { anchors = profiles };
        Column anchor = rounded.columns[rounded.FreeColumn()];
        double[] drift = new double[steps];
        ForEachDevice(used, deadline, (run, device, mixture) =>
        {
            Span<double> profile = profiles.Span.Slice(device * steps, steps);
            anchor.Cost += group.Pricer.Round(device, mixture, drift, roundsDown, profile);
            for (int step = 0; step < steps; step++)
            {
                anchor.Sums[(run * steps) + step] += profile[step];
                drift[step] += profile[step] - mixture.Mean[step];
            }
        });

        rounded.PriceAsIn(this, used, deadline);
        return rounded;
    }

    /// <summary>
    /// After <see cref="Settle"/>, makes a block whose anchors are copies of the settled profiles. A device that
    /// settled at the edge of its continuous freedom may be able to move further from a new anchor there.
    /// </summary>
    public FleetBlock Reanchor(
        IReadOnlyList<(int Column, double Weight)> used,
        Memory<double> profiles,
        Deadline deadline
    )
    {
        var next = new FleetBlock(group, network) { anchors = profiles };
        Column anchor = next.columns[next.FreeColumn()];
        anchors.CopyTo(profiles);
        foreach ((int column, double weight) in used)
        {
            anchor.Cost += weight * columns[column].Cost;
            TensorPrimitives.MultiplyAdd(columns[column].Sums, weight, anchor.Sums, anchor.Sums);
        }

        next.PriceAsIn(this, used.Where(part => part.Column != AnchorColumn), deadline);
        return next;
    }

    /// <summary>
    /// Replaces a rounded block's anchors by each device's share of the mixture. Returns their own cost, or a little
    /// more.
    /// </summary>
    public double Settle(IReadOnlyList<(int Column, double Weight)> used, Deadline deadline)
    {
        if (used is not [(AnchorColumn, _)])
        {
            ForEachDevice(used, deadline, (_, device, mixture) =>
                mixture.Mean.CopyTo(anchors.Span[(device * steps)..])
            );
        }

        return used.Sum(part => part.Weight * columns[part.Column].Cost);
    }

    /// <summary>Starts with a column at the prices of each that another block of the same group has in use.</summary>
    public void PriceAsIn(FleetBlock source, IEnumerable<(int Column, double Weight)> used, Deadline deadline)
    {
        foreach ((int number, _) in IsRigid ? [] : used)
        {
            Column column = columns[FreeColumn()];
            source.columns[number].Prices.CopyTo(column.Prices, 0);
            Fill(column, deadline);
            column.IsHeld = true;
        }
    }

    // Devices are not variables of the formulation, and their choices are rounded rather than branched on.
    public bool Allows(int column) => true;

    public void Restrict(ReadOnlySpan<Domain> domains) { }

    public void BoundChoices(Span<double> riseIfOff, Span<double> riseIfOn) { }

    public void Tally(int column, double weight, Span<double> off, Span<double> on) { }

    public void AddTo(int column, double weight, Span<double> values) { }

    private ReadOnlySpan<double> AnchorOf(int device) =>
        anchors.IsEmpty ? [] : anchors.Span.Slice(device * steps, steps);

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
            busPrices.Set(column.Prices.AsSpan(run * steps, steps));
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
        }

        column.Cost = cost;
        Work += 30L * group.Count * steps;
        return doubt;
    }

    /// <summary>Regenerates each device's profiles in the columns used. It stops early if time runs out.</summary>
    private void ForEachDevice(
        IReadOnlyList<(int Column, double Weight)> used,
        Deadline deadline,
        Action<int, int, Mixture> visit
    )
    {
        double total = used.Sum(part => part.Weight);
        var mixture = new Mixture([.. used.Select(part => part.Weight / total)], steps);
        BusPrices[] prices = [.. used.Select(_ => new BusPrices(steps))];
        for (int run = 0; run < group.Runs.Length; run++)
        {
            for (int part = 0; part < used.Count; part++)
            {
                prices[part].Set(columns[used[part].Column].Prices.AsSpan(run * steps, steps));
            }

            for (
                int device = group.Runs[run].First;
                device < group.Runs[run].End && (device % 64 > 0 || !deadline.HasPassed);
                device++
            )
            {
                for (int part = 0; part < used.Count; part++)
                {
                    Span<double> profile = mixture.Profile(part);
                    profile.Clear();
                    if (!anchors.IsEmpty && used[part].Column == AnchorColumn)
                    {
                        AnchorOf(device).CopyTo(profile);
                    }
                    else
                    {
                        mixture.Cost(part) = group.Pricer.Price(device, prices[part], AnchorOf(device), profile).Cost;
                    }
                }

                mixture.Blend();
                visit(run, device, mixture);
            }
        }
    }

    private double PricedCost(Column column, ReadOnlySpan<double> duals)
    {
        double cost = column.Cost / network.MoneyUnit;
        for (int run = 0; run < group.Runs.Length; run++)
        {
            for (int step = 0; step < steps; step++)
            {
                (int quantity, double value) = network.Injection(
                    group.Runs[run].Bus,
                    step,
                    column.Sums[(run * steps) + step]
                );
                cost -= duals[quantity] * value;
            }
        }

        return cost;
    }

    private int FreeColumn()
    {
        for (int number = anchors.IsEmpty ? 0 : AnchorColumn + 1; number < columns.Count; number++)
        {
            if (!columns[number].IsHeld)
            {
                return number;
            }
        }

        columns.Add(new(new double[group.Runs.Length * steps], new double[group.Runs.Length * steps]));
        return columns.Count - 1;
    }

    /// <summary>Its prices and sums are by run of the group, then step.</summary>
    private sealed record Column(double[] Prices, double[] Sums)
    {
        public double Cost { get; set; }

        public bool IsHeld { get; set; }
    }
}
