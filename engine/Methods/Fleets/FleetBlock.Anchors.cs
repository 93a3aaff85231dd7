using System.Numerics.Tensors;
using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

// A rounded block. Each device has an anchor, which is a true profile whose discrete choices it keeps. The first column
// is the sum of the anchors, and the others are profiles around them.
internal sealed partial class FleetBlock
{
    private const int AnchorColumn = 0;

    private Memory<double> anchors;

    // By device, its anchor's own cost, or a little more.
    private double[] anchorCosts = [];

    // Columns of an earlier block, at whose prices this one's first columns are to be made.
    private Column[] seeds = [];

    private bool IsRigid => !anchors.IsEmpty && !group.Pricer.IsAdjustable;

    public ReadOnlySpan<double> AnchorOf(int device) =>
        anchors.IsEmpty ? [] : anchors.Span.Slice(device * steps, steps);

    public double AnchorCostOf(int device) => anchorCosts[device];

    /// <summary>Returns the block whose anchors are near each device's share of the mixture.</summary>
    public FleetBlock Round(IReadOnlyList<(int Column, double Weight)> used, Memory<double> profiles, Deadline deadline)
    {
        FleetBlock rounded = Anchored(
            profiles,
            new double[group.Count],
            [.. used.Select(part => columns[part.Column])]
        );
        Column anchor = rounded.columns[AnchorColumn];
        double[] drift = new double[steps];
        ForEachDevice(used, deadline, (run, device, mixture) =>
        {
            Span<double> profile = profiles.Span.Slice(device * steps, steps);
            group.Pricer.Headroom.AsSpan().Clear();
            anchor.Cost += rounded.anchorCosts[device] = group.Pricer.Round(device, mixture, drift, profile);
            AddHeadroom(anchor, 1);
            for (int step = 0; step < steps; step++)
            {
                anchor.Sums[(run * steps) + step] += profile[step];
                drift[step] += profile[step] - mixture.Mean[step];
            }
        });

        // The mixed columns are priced again at other duals, so their prices are copied.
        rounded.seeds = Array.ConvertAll(rounded.seeds, seed => new Column([.. seed.Prices], []));
        return rounded;
    }

    /// <summary>A block with copies of these anchors, and no other column yet.</summary>
    public FleetBlock CopyTo(Memory<double> profiles)
    {
        FleetBlock copy = Anchored(profiles, [.. anchorCosts], seeds);
        anchors.CopyTo(profiles);
        columns[AnchorColumn].Sums.CopyTo(copy.columns[AnchorColumn].Sums, 0);
        copy.columns[AnchorColumn].Cost = columns[AnchorColumn].Cost;
        return copy;
    }

    /// <summary>Gives a device of some run another anchor. It must come before any other column is made.</summary>
    public void Move(int run, int device, ReadOnlySpan<double> profile, double cost)
    {
        Span<double> anchor = anchors.Span.Slice(device * steps, steps),
            sum = columns[AnchorColumn].Sums.AsSpan(run * steps, steps);
        TensorPrimitives.Subtract(sum, anchor, sum);
        TensorPrimitives.Add(sum, profile, sum);
        profile.CopyTo(anchor);
        columns[AnchorColumn].Cost += cost - anchorCosts[device];
        anchorCosts[device] = cost;
    }

    /// <summary>Adds what the anchors inject to the master's quantities.</summary>
    public void AddAnchorsTo(Span<double> activity)
    {
        for (int index = 0; index < HeadroomStart; index++)
        {
            (int quantity, double value) = EntryOf(index / steps, index % steps, columns[AnchorColumn].Sums[index]);
            activity[quantity] += value;
        }
    }

    /// <summary>Makes the block's first columns.</summary>
    public void PriceSeeds(Deadline deadline)
    {
        foreach (Column seed in IsRigid ? [] : seeds)
        {
            Column column = columns[FreeColumn()];
            seed.Prices.CopyTo(column.Prices, 0);
            Fill(column, deadline);
            column.IsHeld = true;
        }
    }

    /// <summary>
    /// Replaces the anchors by each device's share of the mixture, and returns their own cost, or a little more. The
    /// block is then of use only to be copied. A device that settled at the edge of its continuous freedom may be able
    /// to move further in the copy.
    /// </summary>
    public double Settle(IReadOnlyList<(int Column, double Weight)> used, Deadline deadline)
    {
        if (used is not [(AnchorColumn, _)])
        {
            ForEachDevice(used, deadline, (_, device, mixture) =>
            {
                mixture.Mean.CopyTo(anchors.Span[(device * steps)..]);
                anchorCosts[device] = mixture.MeanCost;
            });
        }

        Column settled = new([], new double[columns[AnchorColumn].Sums.Length]);
        foreach ((int column, double weight) in used)
        {
            settled.Cost += weight * columns[column].Cost;
            TensorPrimitives.MultiplyAdd(columns[column].Sums, weight, settled.Sums, settled.Sums);
        }

        seeds = [.. used.Where(part => part.Column != AnchorColumn).Select(part => columns[part.Column])];
        columns.Clear();
        columns.Add(settled);
        return settled.Cost;
    }

    private FleetBlock Anchored(Memory<double> profiles, double[] costs, Column[] firstPrices)
    {
        var block = new FleetBlock(group, network, headroom)
        {
            anchors = profiles,
            anchorCosts = costs,
            seeds = firstPrices,
        };
        block.FreeColumn();
        return block;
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
                if (anchors.IsEmpty || used[part].Column != AnchorColumn)
                {
                    SetPrices(prices[part], columns[used[part].Column], run);
                }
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
                        mixture.Cost(part) = anchorCosts[device];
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
}
