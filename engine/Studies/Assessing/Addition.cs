using MicrogridEngine.Kinds;

namespace MicrogridEngine.Studies;

/// <summary>A device that a site has gained, or all such devices of one kind.</summary>
/// <param name="Name">The device's name, or the kind's title.</param>
/// <param name="Devices">As they are in the period's window.</param>
internal sealed record Addition(string Name, Device[] Devices)
{
    // Sharing a saving among n takes 2^n solves.
    private const int MostShared = 4;

    /// <summary>Its share of the saving, or null if that was not found.</summary>
    public double? Saving { get; init; }

    /// <summary>Each device by itself if there are few, and otherwise by kind.</summary>
    public static Addition[] Of(Device[] devices) =>
        devices.Length <= MostShared
            ? Array.ConvertAll(devices, device => new Addition(device.Name, [device]))
            : [.. devices.GroupBy(device => device.Kind().Title, (title, own) => new Addition(title, [.. own]))];

    /// <summary>
    /// Gives each its Shapley value: the fall in cost when it is added, averaged over the orders of adding them. An
    /// order that passes through a site with no schedule is left out. The shares sum to the whole saving.
    /// </summary>
    /// <param name="additions">What is added.</param>
    /// <param name="costOfSet">By the set that the site has, with a bit for each, its cost or null.</param>
    public static Addition[] WithShares(Addition[] additions, double?[] costOfSet)
    {
        double[] sums = new double[additions.Length],
            falls = new double[additions.Length];
        int orders = 0;
        Extend(0);
        return orders == 0 ? additions : [.. additions.Zip(sums, (part, sum) => part with { Saving = sum / orders })];

        void Extend(int set)
        {
            if (set == costOfSet.Length - 1)
            {
                sums = [.. sums.Zip(falls, (sum, fall) => sum + fall)];
                orders++;
            }

            for (int next = 0; next < additions.Length; next++)
            {
                if ((set & (1 << next)) == 0 && costOfSet[set] - costOfSet[set | (1 << next)] is { } fall)
                {
                    falls[next] = fall;
                    Extend(set | (1 << next));
                }
            }
        }
    }
}
