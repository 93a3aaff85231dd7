using MicrogridEngine.Kinds;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Solving;

/// <summary>A fleet's marginal values, from the prices of the master that made its schedule.</summary>
internal static class FleetValuation
{
    public static Valuation Of(Formulation model, double[] solution, double[][] pricesPerKwh, double[] pricesOfHeadroom)
    {
        Fleet fleet = model.Fleet!;
        var prices = new BusPrices(model.Steps);
        var pricer = new StoragePricer(fleet.Terms);
        Dictionary<string, double> stored = [];
        foreach ((int index, Device store) in fleet.Devices.Index().Where(device => device.Item is Storage))
        {
            Value((Storage)store, Fleet.ProfilesIn(solution, model, index, 1).Span[0]);
        }

        // A store that is written as rows is valued at the same prices.
        ILookup<int, Injection> first = model.Injections[0].ToLookup(injection => injection.Owner);
        foreach ((int owner, Pool pool) in fleet.Pools.Index())
        {
            if (pool.Members[0].Device is Storage { IsElectric: true } store && !stored.ContainsKey(store.Name))
            {
                Value(
                    store,
                    first[owner]
                        .Sum(injection =>
                            injection.P * (injection.Variable == Variable.None ? 1 : solution[injection.Variable])
                        )
                );
            }
        }

        return new(stored);

        void Value(Storage store, double firstKw)
        {
            pricer.Add(store);
            prices.Set(pricesPerKwh[model.Feeder.IndexOf(store.Bus)], pricesOfHeadroom);
            stored.Add(store.Name, pricer.ValueAfterFirstStep(stored.Count, prices, firstKw));
        }
    }
}
