using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Checking;

[DefaultFloatingPointTolerance(1e-4)]
public sealed class DeviceCostTests
{
    /// <summary>
    /// The grid gives 30 of the 50 kW at 0.1. The diesel gives the rest, at 0.2 and 0.1 of carbon, and starts for 3.
    /// </summary>
    [Test]
    public void Each_device_bears_its_own_costs_and_its_carbon([Values(60, 15)] int minutes)
    {
        MicrogridCase site = Site(
            minutes,
            2,
            """
            'generators': [{'name': 'diesel', 'p_max_kw': 100, 'cost_per_kwh': 0.2, 'co2_kg_per_kwh': 1,
                            'start_cost': 3}],
            'grid': {'import_price': 0.1, 'import_limit_kw': 30}, 'loads': [{'name': 'town', 'p_kw': 50}],
            'carbon': {'price_per_kg': 0.1}
            """
        );
        foreach (
            IReadOnlyDictionary<string, double> costs in new[]
            {
                Costs(site, 6 + 15).Report!.DeviceCosts,
                Simulate(site).Summary.DeviceCosts!,
            }
        )
        {
            Assert.That(costs.Keys, Is.EquivalentTo(["diesel", "grid"]));
            Assert.That(new[] { costs["grid"], costs["diesel"] }, Is.EqualTo(new[] { 6.0, 15 }));
        }
    }
}
