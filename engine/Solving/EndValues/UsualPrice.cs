using MicrogridEngine.Model;

namespace MicrogridEngine.Solving;

/// <summary>What a kWh costs a site, taking one hour with another.</summary>
internal static class UsualPrice
{
    /// <summary>
    /// What may be needed later counts for this share of the same now. Otherwise a store on a flat price would never
    /// discharge, and a generator would run for a night that turns out shorter.
    /// </summary>
    public const double Discount = 0.95;

    /// <summary>
    /// The lesser of a window's mean import price and its cheapest generator's best cost per kWh, carbon included; 0
    /// with neither.
    /// </summary>
    public static double Of(MicrogridCase window) => OfSources(window, Carriers.Electricity) ?? 0;

    /// <summary>
    /// The same for every carrier. One that loads use costs what its cheapest source or converter asks. One that only
    /// converters use, such as hydrogen, is worth no more than what they can make of it.
    /// </summary>
    public static Dictionary<string, double> ByCarrier(MicrogridCase window)
    {
        if (!window.HasCarriers)
        {
            return new() { [Carriers.Electricity] = Of(window) };
        }

        Dictionary<string, double> prices = Carriers
            .Others(window)
            .Append(Carriers.Electricity)
            .ToDictionary(carrier => carrier, carrier => OfSources(window, carrier) ?? double.PositiveInfinity);
        (ConversionRoute Route, double PerKwh)[] routes =
        [
            .. from converter in window.Converters
            where converter.PMaxKw > 0
            from route in converter.Routes
            select (route, Best(converter.Unit) + window.CarbonCost(converter.Co2KgPerKwh)),
        ];
        HashSet<string> demanded = [Carriers.Electricity, .. window.Loads.Select(load => load.Carrier)];

        // With no source to buy from, what a kWh saves is some risk of shedding.
        foreach (string carrier in demanded)
        {
            Convert();
            prices[carrier] = double.IsFinite(prices[carrier]) ? prices[carrier] : window.Penalties.Interruptible / 2;
        }

        Convert();
        var worth = prices.ToDictionary(entry => entry.Key, entry => demanded.Contains(entry.Key) ? entry.Value : 0);
        for (int link = 0; link < Carriers.LongestChain; link++)
        {
            foreach (((string from, string to, double ratio), double perKwh) in routes)
            {
                worth[from] = Math.Min(prices[from], Math.Max(worth[from], (ratio * worth[to]) - perKwh));
            }
        }

        return worth;

        void Convert()
        {
            for (int link = 0; link < Carriers.LongestChain; link++)
            {
                foreach (((string from, string to, double ratio), double perKwh) in routes)
                {
                    prices[to] = Math.Clamp((prices[from] + perKwh) / ratio, 0, prices[to]);
                }
            }
        }
    }

    /// <summary>
    /// The running cost of each kWh from a unit that runs at this power, or at its most if that is 0.
    /// </summary>
    public static double At(Generator unit, double kw) =>
        (kw > 0 ? kw : unit.PMaxKw) is > 0 and var power ? unit.HourlyCostAt(power) / power : 0;

    /// <summary>The least cost per kWh of a unit, which is at a corner of its curve.</summary>
    public static double Best(Generator unit) =>
        unit.CostPieces().Min(piece => Math.Min(At(unit, piece.FromKw), At(unit, piece.ToKw)));

    private static double? OfSources(MicrogridCase window, string carrier)
    {
        IEnumerable<double?> prices = window
            .Generators.Where(unit => unit.PMaxKw > 0 && unit.Carrier == carrier)
            .Select(unit => (double?)Best(unit) + window.CarbonCost(unit.Co2KgPerKwh));
        if (
            carrier == Carriers.Electricity
            && window.Grid is MarketGrid market
            && Enumerable
                .Range(0, window.HorizonSteps)
                .Where(step => market.Connected[step] * market.ImportLimitKw[step] > 0)
                .ToArray()
                is { Length: > 0 } open
        )
        {
            prices = prices.Append(open.Average(step => market.WholePrice(window, step)));
        }

        return prices.Min() is { } least ? Math.Max(0, least) : null;
    }
}
