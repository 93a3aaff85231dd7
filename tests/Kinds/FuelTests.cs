using System.Text.Json.Nodes;
using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Kinds;

[DefaultFloatingPointTolerance(1e-4)]
public sealed class FuelTests
{
    private const string Diesel = "'name': 'diesel', 'p_min_kw': 20, 'p_max_kw': 100";

    /// <summary>A kWh costs 0.2 up to 50 kW and 0.4 above, so the grid at 0.3 takes over at the bend.</summary>
    [Test]
    public void A_unit_runs_up_to_where_its_curve_is_dearer_than_the_grid(
        [Values(60, 15)] int minutes,
        [Values("mpc", "load-following")] string controller
    )
    {
        MicrogridCase site = Site(
            minutes,
            2,
            $$"""
            'generators': [{ {{Diesel}}, 'must_run': 1, 'fuel_curve': [[0, 2], [50, 12], [120, 40]]}],
            'grid': {'import_price': 0.3, 'import_limit_kw': 30}, 'loads': [{'name': 'town', 'p_kw': <110, 105>}]
            """
        );
        Costs(site, 24 + 9 + 22 + 9);
        Costs(site with { Loads = [new() { Name = "town", PKw = 70 }] }, 2 * (12 + 6));
        Assert.That(Simulate(site, controller).Summary.GenerationCost, Is.EqualTo(24.0 + 22));
    }

    [Test]
    public void A_curve_in_litres_is_priced_and_reported([Values(60, 15)] int minutes)
    {
        MicrogridCase site = Site(
            minutes,
            3,
            $$"""
            'generators': [{ {{Diesel}}, 'fuel_litres_per_hour': [[20, 8], [60, 16], [100, 28]], 'fuel_price_per_litre': 1.5}], 'loads': [{'name': 'town', 'p_kw': <40, 0, 80>}]
            """
        );
        SolveResult result = Costs(MicrogridCase.Parse(site.ToJson()), 1.5 * (12 + 22));
        Assert.That((double)JsonNode.Parse(result.ToJson())!["devices"]!["diesel"]!["fuel_litres"]!, Is.EqualTo(34.0));
        Assert.That(Simulate(site).Summary.FuelLitres, Is.EqualTo(34.0));
        Assert.That(result.Warnings, Is.Empty);
    }

    [Test]
    public void A_curve_that_is_not_convex_is_priced_as_given([Values(60, 15)] int minutes)
    {
        MicrogridCase site = Site(
            minutes,
            1,
            $"'generators': [{{{Diesel}, 'cost_per_kwh': 9, 'fuel_curve': [[20, 10], [60, 23], [100, 30]]}}], "
                + $"'loads': [{{'name': 'town', 'p_kw': 60}}]"
        );
        Assert.That(CostsInEveryMethod(site, 23).Warnings, Has.One.Items.And.One.Contains("cost_per_kwh is not used"));
    }

    /// <summary>
    /// At 25 kW the unit burns 12 litres, and the grid costs 10. At 100 kW it burns 27, and the grid costs 40.
    /// </summary>
    [Test]
    public void A_unit_runs_only_where_its_true_curve_pays([Values("mpc", "load-following")] string controller)
    {
        MicrogridCase site = Site(
            60,
            3,
            """
            'generators': [{'name': 'diesel', 'p_max_kw': 100, 'fuel_litres_per_hour': [[0, 2], [25, 12], [100, 27]], 'fuel_price_per_litre': 1}],
            'grid': {'import_price': 0.4, 'import_limit_kw': 100}, 'loads': [{'name': 'town', 'p_kw': <25, 100, 50>}]
            """
        );
        Assert.That(CostsInEveryMethod(site, 10 + 27 + 17).Report!.FuelLitres["diesel"], Is.EqualTo(44.0));
        Assert.That(
            Simulate(site, controller).Summary,
            Has.Property("TotalCost").EqualTo(54.0).And.Property("FuelLitres").EqualTo(44.0)
        );
    }

    [TestCase("[[20, 8], [40, 12], [70, 18], [100, 30]]", 1)]
    [TestCase("[[0, 0], [10, 7], [20, 8], [100, 30], [120, 31]]", 1)]
    [TestCase("[[20, 8], [40, 16], [60, 18], [80, 30], [100, 31]]", 3)]
    public void Only_a_fall_in_price_within_its_range_takes_a_binary(string curve, int binaries) =>
        Assert.That(
            Agreement
                .Formulate(Site(60, 1, $"'generators': [{{{Diesel}, 'fuel_curve': {curve}}}]"))
                .Variables.Count(variable => variable.IsBinary),
            Is.EqualTo(binaries)
        );

    /// <summary>
    /// Each hour on costs 4 more than the grid would, so a stop at 10 pays only with three hours to go.
    /// </summary>
    [TestCase(2, 2 * 14)]
    [TestCase(3, 10 + (3 * 10))]
    public void A_stop_is_charged_and_weighed(int hours, double cost)
    {
        foreach (int minutes in (int[])[60, 15])
        {
            MicrogridCase site = Site(
                minutes,
                hours,
                $$"""
                'generators': [{ {{Diesel}}, 'cost_per_kwh': 0.2, 'cost_per_hour': 4, 'stop_cost': 10, 'initial': {'on': true} }],
                'grid': {'import_price': 0.2, 'import_limit_kw': 100}, 'loads': [{'name': 'town', 'p_kw': 50}]
                """
            );
            Assert.That(Costs(site, cost).Report!.Costs["stop"], Is.EqualTo(hours == 3 ? 10.0 : 0));
            Assert.That(Simulate(site, hours: hours).Summary.TotalCost, Is.EqualTo(cost));
        }
    }

    [TestCase("'start_cost': 1", "cost_per_kwh: is required, but missing; fuel_curve or fuel_litres_per_hour may")]
    [TestCase("'fuel_curve': []", "fuel_curve: has no points")]
    [TestCase("'fuel_curve': [[20, 1, 2]]", "fuel_curve[0]: expected a pair")]
    [TestCase("'fuel_curve': [[25, 8], [100, 30]]", "fuel_curve: must cover p_min_kw to p_max_kw")]
    [TestCase("'fuel_curve': [[100, 30], [20, 8]]", "fuel_curve: its powers must rise")]
    [TestCase("'fuel_litres_per_hour': [[20, 8], [100, 30]]", "fuel_price_per_litre: is required")]
    [TestCase("'cost_per_kwh': 1, 'fuel_price_per_litre': 2", "fuel_price_per_litre: prices fuel_litres_per_hour")]
    [TestCase("'cost_per_kwh': 1, 'stop_cost': -1", "stop_cost: must not be negative")]
    public void A_bad_cost_is_refused(string fields, string message) =>
        Assert.That(
            CaseText.Refusal(() => Site(60, 1, $"'generators': [{{{Diesel}, {fields}}}]")),
            Does.Contain(message)
        );
}
