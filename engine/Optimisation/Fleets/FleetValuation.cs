using System.Collections.Immutable;

namespace MicrogridEngine.Optimisation;

/// <summary>A fleet's marginal values, from the prices of the master that made its schedule.</summary>
internal static class FleetValuation
{
    public static Valuation Of(Formulation model, double[] solution, double[][] pricesPerKwh)
    {
        Fleet fleet = model.Fleet!;
        var prices = new BusPrices(model.Steps);
        var pricer = new Storage.Pricer(fleet.Terms);
        Dictionary<string, double> stored = [];
        for (int index = 0; index < fleet.Devices.Length; index++)
        {
            if (fleet.Devices[index] is Storage store)
            {
                pricer.Add(store);
                prices.Set(pricesPerKwh[model.Feeder.IndexOf(store.Bus)]);
                double value = pricer.ValueAfterFirstStep(stored.Count, prices, Fleet.ProfilesIn(solution, model, index, 1).Span);
                stored[store.Name] = value;
            }
        }

        return new(model.Feeder.BusNames.Zip(pricesPerKwh).ToDictionary(bus => bus.First, bus => bus.Second.ToImmutableArray()), stored);
    }
}
