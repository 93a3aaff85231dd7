using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Kinds;

[DefaultFloatingPointTolerance(1e-4)]
public sealed class GridFormingTests
{
    /// <summary>The sun could serve the town alone, and the cheaper unit cannot form a grid.</summary>
    private const string Sunny = """
        'generators': [{'name': 'diesel', 'p_min_kw': 20, 'p_max_kw': 100, 'cost_per_kwh': 0.3}, {'name': 'gas', 'p_min_kw': 5, 'p_max_kw': 50, 'cost_per_kwh': 0.1, 'grid_forming': false}],
        'renewables': [{'name': 'sun', 'p_kw': 90}], 'loads': [{'name': 'town', 'p_kw': 50}]
        """;

    private const string Battery =
        ", 'storage': [{'name': 'battery', 'charge_kw': 5, 'discharge_kw': 5, 'e_initial_kwh': 0, 'e_max_kwh': "
        + "0, 'grid_forming': true}]";

    [TestCase(", 'min_grid_forming': 1", 3 * 6)]
    [TestCase(", 'min_grid_forming': 1, 'grid': {'import_price': 1, 'import_limit_kw': 9, 'connected': <1, 0, 1>}", 6)]
    [TestCase(", 'min_grid_forming': 1" + Battery, 0)]
    [TestCase(", 'min_grid_forming': 2" + Battery, 3 * 6)]
    public void An_island_keeps_enough_forming_units_on(string fields, double cost)
    {
        foreach (int minutes in (int[])[60, 30])
        {
            MicrogridCase site = Site(minutes, 3, Sunny + fields);
            Costs(site, cost);
            foreach (string controller in (string[])["mpc", "load-following"])
            {
                Assert.That(
                    Simulate(site, controller).Summary,
                    Has.Property("TotalCost").EqualTo(cost).And.Property("Emergencies").Zero,
                    controller
                );
            }
        }
    }

    [Test]
    public void Too_few_units_are_named_as_the_limit_at_fault([Values("milp", "steps", "devices")] string method) =>
        Assert.That(
            Engine.Solve(Site(60, 2, Sunny + ", 'min_grid_forming': 2"), new() { Method = method }),
            Has.Property("Status")
                .EqualTo(SolveStatus.Infeasible)
                .And.Property("Cause")
                .EqualTo(new Violation(0, "grid_forming", "site", 1, ""))
        );

    [TestCase("", true)]
    [TestCase(", 'min_grid_forming': 1", false)]
    [TestCase(Battery, false)]
    [TestCase(
        ", 'storage': [{'name': 'b', 'charge_kw': 5, 'discharge_kw': 5, 'e_initial_kwh': 5, 'e_max_kwh': 9}]",
        false
    )]
    [TestCase(
        ", 'storage': [{'name': 'b', 'charge_kw': 5, 'discharge_kw': 5, 'e_initial_kwh': 5, 'e_max_kwh': 9, "
            + "'grid_forming': false}]",
        true
    )]
    public void A_live_step_warns_of_an_island_with_none(string fields, bool warns) =>
        Assert.That(
            new Controller(Site(60, 1, Sunny + fields))
                .Step(new(), Timestamp.Parse("2026-01-01"))
                .Warnings.Any(warning => warning.Contains("no grid-forming unit", StringComparison.Ordinal)),
            Is.EqualTo(warns)
        );
}
