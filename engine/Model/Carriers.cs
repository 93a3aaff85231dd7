using MicrogridEngine.Common;

namespace MicrogridEngine.Model;

/// <summary>
/// The forms of energy at a site, such as heat and hydrogen. Nothing declares them: a carrier exists once a device
/// names it. Only electricity has a network, reactive power and a grid.
/// </summary>
internal static class Carriers
{
    public const string Electricity = "electricity";

    /// <summary>
    /// What follows energy from one carrier to the next stops after this many converters, which also ends any loop.
    /// </summary>
    public const int LongestChain = 3;

    private const int MostNamed = 5;

    /// <summary>The carriers besides electricity, in the order in which the devices name them.</summary>
    public static string[] Others(MicrogridCase site) =>
        site.HasCarriers ? [.. site.Devices.SelectMany(device => device.CarrierNames).Except([Electricity])] : [];

    /// <summary>
    /// Whether a carrier has power on call in a step: from a market, from a generator that needs no grid, or from a
    /// converter that has such power to draw on.
    /// </summary>
    public static bool HasFirmSupply(MicrogridCase site, string carrier, int step, int links = LongestChain) =>
        (
            carrier == Electricity
            && site.Grid is MarketGrid market
            && !site.IsIsland(step)
            && market.ImportLimitKw[step] > 0
        )
        || site.Generators.Any(unit => unit.Carrier == carrier && IsOnCall(unit, carrier, step))
        || (
            links > 0
            && site.Converters.Where(converter => IsOnCall(converter.Unit, carrier, step))
                .SelectMany(converter => converter.Routes)
                .Where(route => route.To == carrier)
                .Select(route => route.From)
                .Distinct()
                .Any(source => HasFirmSupply(site, source, step, links - 1))
        );

    /// <summary>Refuses a device that cannot be on its carrier as it is.</summary>
    public static void Validate(Device device)
    {
        if (!device.IsElectric && device is IOnCarrier { ReactiveField: { } field })
        {
            throw new FieldException(
                field,
                $"is for electricity, but this device is on {Wording.List([.. device.CarrierNames])}"
            );
        }
    }

    /// <summary>Names each carrier that nothing supplies or nothing uses, which is most likely a slip.</summary>
    public static IEnumerable<string> Warnings(MicrogridCase site)
    {
        if (!site.HasCarriers)
        {
            return [];
        }

        ILookup<string, Device> byCarrier = site
            .Devices.SelectMany(device => device.CarrierNames, (device, carrier) => (device, carrier))
            .ToLookup(entry => entry.carrier, entry => entry.device);
        string[] known = [.. byCarrier.Select(carrier => carrier.Key).Union([Electricity])];
        return byCarrier
            .Where(carrier => carrier.Key != Electricity)
            .Select(carrier => (carrier, Fault: FaultOf(site, carrier)))
            .Where(entry => entry.Fault is not null)
            .Select(entry =>
                $"The carrier {Wording.Quoted(entry.carrier.Key)} is named by "
                + $"{Wording.List([.. entry.carrier.Select(device => device.Name)], MostNamed)}, {entry.Fault}"
                + Suggestion(entry.carrier.Key)
            )
            .Concat(
                site.Spill.Except(known)
                    .Select(name => $"spill lists {Wording.Quoted(name)}, which no device names.{Suggestion(name)}")
            )
            .Take(MostNamed);

        string Suggestion(string name) =>
            " If it is misspelt, the nearest carrier is "
            + $"{Wording.Quoted(Wording.Nearest(name, known.Except([name])))}.";
    }

    private static bool IsOnCall(Generator unit, string carrier, int step) =>
        (carrier == Electricity ? unit.HoldsIsland : unit.PMaxKw > 0) && unit.Available[step] == 1;

    private static string? FaultOf(MicrogridCase site, IGrouping<string, Device> devices)
    {
        string carrier = devices.Key;
        bool spills = site.Spill.Contains(carrier);
        return !devices.Any(device => device.MaySupply(carrier))
                ? "but nothing supplies it. A fuel needs a generator on its carrier."
            : !spills && !devices.Any(device => device.MayUse(carrier))
                ? "but nothing uses it, so none can be made. To dump it, list it in spill."
            : !spills && devices.Count() == 1 ? "but by no other device."
            : null;
    }
}
