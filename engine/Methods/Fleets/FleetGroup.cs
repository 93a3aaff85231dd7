using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>Devices of one kind that stand together in the fleet's order, and make one block.</summary>
/// <param name="Pricer">Holds the devices, numbered from 0.</param>
/// <param name="First">The place of the first in the fleet.</param>
/// <param name="Runs">The ranges of them that share a bus.</param>
internal sealed record FleetGroup(FleetPricer Pricer, int First, (int Bus, int First, int End)[] Runs)
{
    public int Count => Runs[^1].End;

    /// <summary>Cuts each kind into groups of equal size.</summary>
    public static FleetGroup[] Of(Fleet fleet, Feeder feeder)
    {
        List<FleetGroup> groups = [];
        int kindStart = 0;
        foreach (int size in fleet.KindSizes)
        {
            for (int parts = GroupsFor(size), part = 0; part < parts; part++)
            {
                groups.Add(
                    Of(
                        fleet,
                        feeder,
                        kindStart + (int)((long)size * part / parts),
                        kindStart + (int)((long)size * (part + 1) / parts)
                    )
                );
            }

            kindStart += size;
        }

        return [.. groups];
    }

    /// <summary>
    /// More groups take fewer rounds of pricing, but a larger master. That pays the more, the more devices there are to
    /// price.
    /// </summary>
    private static int GroupsFor(int devices) => Math.Min(devices, Math.Clamp((int)Math.Sqrt(devices / 200.0), 4, 16));

    private static FleetGroup Of(Fleet fleet, Feeder feeder, int first, int end)
    {
        FleetPricer pricer = ((IPriced)fleet.Models[first]).NewPricer(fleet.Terms);
        List<(int Bus, int First, int End)> runs = [];
        for (int device = 0; device < end - first; device++)
        {
            pricer.Add(fleet.Devices[first + device]);
            int bus = feeder.IndexOf(fleet.Devices[first + device].Bus);
            if (runs.Count > 0 && runs[^1].Bus == bus)
            {
                runs[^1] = runs[^1] with { End = device + 1 };
            }
            else
            {
                runs.Add((bus, device, device + 1));
            }
        }

        return new(pricer, first, [.. runs]);
    }
}
