namespace MicrogridEngine.Model;

/// <summary>
/// The most that it costs to serve demand within a horizon. Money has no unit, so a default penalty is held above this:
/// otherwise, in a small currency, leaving demand unserved would be the cheapest plan.
/// </summary>
/// <param name="EnergyPerKwh">The dearest kWh from the grid, a generator or a store.</param>
/// <param name="PeakPerKw">The sum of the demand charges.</param>
/// <param name="HorizonHours">The longest time over which a plan can spread those charges.</param>
internal readonly record struct CostOfServing(double EnergyPerKwh, double PeakPerKw, double HorizonHours)
{
    // About the ratio of the default penalties to ordinary prices in dollars. It leaves room for units at part load.
    private const double Margin = 5;

    /// <summary>The cost of a kWh of a demand that lasts the whole horizon.</summary>
    public double PerKwh => PerKwhOver(HorizonHours);

    /// <summary>Finds it for a case, given the highest that each of its values gets within the horizon.</summary>
    public static CostOfServing Of(MicrogridCase site, Func<StepValue, double> highest)
    {
        double source = site.DevicesAs<IPricedSource>().Select(unit => unit.DearestKwh(site)).Append(0).Max();
        double peak = 0,
            bought = 0;
        if (site.Grid is MarketGrid market)
        {
            // A kWh that is used cannot be sold, so the export price is a cost too.
            Tariff tariff = market.Billed;
            double import = tariff.Energy.Max(period =>
                period.Tiers.Select(tier => tier.Price).Append(highest(period.Price)).Max()
            );
            import += site.CarbonCost(highest(market.Co2KgPerKwh));
            bought = Math.Max(import, tariff.Energy.Max(period => highest(period.ExportPrice)));
            source = Math.Max(source, bought);
            peak = tariff.DemandCharges.Sum(charge => charge.DearestPerKw);
        }

        source = site.Converters.IsEmpty ? source : Math.Max(source, DearestConverted(site, bought));
        double stored = site
            .Storage.Where(store => store.DischargeKw > 0)
            .Select(store =>
                store.WearPerKwh
                + (Math.Max(source / store.ChargeEfficiency, store.EndValuePerKwh) / store.DischargeEfficiency)
            )
            .Append(0)
            .Max();
        return new(Math.Max(source, stored), peak, site.HorizonSteps * site.StepHours);
    }

    /// <summary>
    /// A default penalty: its usual value where that is above the cost, and else well above the cost.
    /// </summary>
    public static double DefaultAbove(double cost, double usual) => usual > cost ? usual : Margin * cost;

    /// <summary>
    /// The cost of a kWh of a demand that lasts some hours, and so spreads the demand charges over them.
    /// </summary>
    public double PerKwhOver(double hours) =>
        EnergyPerKwh + (PeakPerKw > 0 && hours > 0 ? PeakPerKw / Math.Min(hours, HorizonHours) : 0);

    /// <summary>The dearest kWh from a converter, or from two in a row, each with the dearest input.</summary>
    private static double DearestConverted(MicrogridCase site, double boughtPerKwh)
    {
        Dictionary<string, double> dearest = new() { [Carriers.Electricity] = boughtPerKwh };
        foreach (Generator unit in site.Generators)
        {
            Raise(unit.Carrier, OwnCost(unit));
        }

        for (int link = 0; link < 2; link++)
        {
            (string, double)[] converted =
            [
                .. from converter in site.Converters
                let own = OwnCost(converter.Unit)
                from route in converter.Routes
                select (route.To, (dearest.GetValueOrDefault(route.From) + own) / route.Ratio),
            ];
            Array.ForEach(converted, entry => Raise(entry.Item1, entry.Item2));
        }

        return dearest.Values.Max();

        double OwnCost(IPricedSource unit) => unit.DearestKwh(site);

        void Raise(string carrier, double perKwh) =>
            dearest[carrier] = Math.Max(dearest.GetValueOrDefault(carrier), perKwh);
    }
}
