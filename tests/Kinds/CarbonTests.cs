using MicrogridEngine.Tests.Operation;
using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Kinds;

[DefaultFloatingPointTolerance(1e-4)]
public sealed class CarbonTests
{
    /// <summary>
    /// The diesel is 0.1 cheaper than the grid, and dirtier by 0.6 kg in the first hour and 0.4 in the second.
    /// </summary>
    private const string Sources = """
        'generators': [{'name': 'diesel', 'p_max_kw': 100, 'cost_per_kwh': 0.2, 'co2_kg_per_kwh': 0.8}],
        'grid': {'import_price': 0.3, 'import_limit_kw': 100, 'co2_kg_per_kwh': <0.2, 0.4>}, 'loads': [{'name': 'town', 'p_kw': 50}]
        """;

    [Test]
    public void A_price_moves_supply_to_the_cleaner_source_where_that_pays(
        [Values(60, 15)] int minutes,
        [Values("mpc", "load-following")] string controller
    )
    {
        MicrogridCase site = Site(minutes, 2, Sources + ", 'carbon': {'price_per_kg': 0.2}");
        Assert.That(Costs(site, 15 + 10 + (0.2 * 50)).Report!.Co2Kg, Is.EqualTo(10.0 + 40));
        Assert.That(
            Simulate(site, controller).Summary,
            Has.Property("Co2Kg").EqualTo(50.0).And.Property("TotalCost").EqualTo(35.0)
        );
    }

    [Test]
    public void A_cap_is_met_where_that_is_cheapest([Values(60, 15)] int minutes)
    {
        MicrogridCase site = Site(minutes, 2, Sources + ", 'carbon': {'cap_kg': 65}");
        SolveResult capped = Costs(site, 20 + (25 * 0.1));
        Assert.That(capped.Report!.Co2Kg, Is.EqualTo(65.0));
        Assert.That(
            Engine.Check(site with { Carbon = new() { CapKg = 60 } }, capped.Schedule!).Violations.Single(),
            Has.Property("Limit").EqualTo("carbon_cap").And.Property("Amount").EqualTo(5.0)
        );
    }

    [Test]
    public void A_cap_out_of_reach_is_named_and_no_critical_load_is_shed_for_it(
        [Values("milp", "steps", "devices")] string method
    )
    {
        SolveResult result = Engine.Solve(
            Site(60, 2, Sources + ", 'carbon': {'cap_kg': 25}"),
            new() { Method = method, Emergency = true }
        );
        Assert.That(result.Report!.Violations.Single().Amount, Is.EqualTo(5.0));
        Assert.That(result.Message, Does.Contain("the limit at fault is the carbon cap"));
    }

    /// <summary>With its CO2, the dearest kWh is the grid's in the second hour, at 0.38.</summary>
    [TestCase(0.37, false)]
    [TestCase(0.39, true)]
    public void A_store_is_said_to_hoard_only_above_the_price_with_carbon(double endValue, bool warns)
    {
        MicrogridCase site = Site(60, 2, Sources + ", 'carbon': {'price_per_kg': 0.2}") with
        {
            Storage =
            [
                new()
                {
                    Name = "battery",
                    ChargeKw = 1,
                    DischargeKw = 1,
                    EInitialKwh = 1,
                    EMaxKwh = 1,
                    EndValuePerKwh = endValue,
                },
            ],
        };
        Assert.That(
            new Simulation(site, new() { Steps = 2 }).Warnings.Any(warning =>
                warning.Contains("hoard", StringComparison.Ordinal)
            ),
            Is.EqualTo(warns)
        );
    }

    /// <summary>The load of 80 kW comes unforeseen, and at 100 kW even the grid alone passes the cap.</summary>
    [Test]
    public void Balancing_keeps_to_the_cap_while_it_can()
    {
        MicrogridCase site = Site(
            60,
            3,
            Sources
                .Replace("<0.2, 0.4>", "0.2", StringComparison.Ordinal)
                .Replace("50", "[50, 80, 100]", StringComparison.Ordinal) + ", 'carbon': {'cap_kg': 19}"
        );
        ClosedLoop run = Simulate(site, forecast: "persistence");
        Assert.That(run.Power("diesel")[..2], Is.EqualTo(new[] { 15.0, 5 }));
        Assert.That(run.Summary.Emergencies, Is.Zero);
    }
}
