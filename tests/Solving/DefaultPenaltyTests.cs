using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Solving;

[DefaultFloatingPointTolerance(1e-4)]
public sealed class DefaultPenaltyTests
{
    private const string DearGrid = "'grid': {'import_price': 300, 'import_limit_kw': 100}, ";
    private const string Pump = "'loads': [{'name': 'pump', 'p_kw': 1, 'kind': 'interruptible'}]";
    private const string Car =
        "'vehicles': [{'name': 'car', 'arrive_minute': 0, 'depart_minute': 120, 'energy_kwh': 2, 'p_max_kw': 7}]";
    private const string Room = """
        'thermal_loads': [{'name': 'room', 'p_max_kw': 5, 'cop': 3, 'capacity_kwh_per_c': 5, 'loss_kw_per_c': 0.15,
        'ambient_c': 0, 't_initial_c': 20, 't_min_c': 20, 't_max_c': 22
        """;

    /// <summary>Each wants 2 kWh.</summary>
    [TestCase(Pump)]
    [TestCase(Car)]
    [TestCase(Room + "}]")]
    [TestCase("'appliances': [{'name': 'kiln', 'profile_kw': [2], 'earliest_minute': 0, 'deadline_minute': 120}]")]
    public void Demand_is_served_in_a_small_currency(string demand)
    {
        MicrogridCase site = MicrogridCase.Parse(Site(60, 2, DearGrid + demand).ToJson());
        Assert.That(CostsInEveryMethod(site, 600).Warnings, Is.Empty);
        Assert.That(Simulate(site, hours: 2).Summary.TotalCost, Is.EqualTo(600.0));
        Assert.That(Simulate(site, forecast: "persistence").Summary.TotalCost, Is.EqualTo(600.0));
        Assert.That(
            new Controller(site).Step(new(), Timestamp.Parse("2026-01-01")).Plan.Grid.PKw.Sum(),
            Is.EqualTo(2.0)
        );
    }

    [TestCase("'generators': [{'name': 'unit', 'p_max_kw': 9, 'cost_per_kwh': 300}], " + Pump, 600)]
    [TestCase(
        "'generators': [{'name': 'unit', 'p_min_kw': 1, 'p_max_kw': 90, 'cost_per_kwh': 0, 'start_cost': 50}], " + Pump,
        50
    )]
    [TestCase(
        "'carbon': {'price_per_kg': 9}, 'grid': {'import_price': 1, 'import_limit_kw': 9, 'co2_kg_per_kwh': 1}, "
            + Pump,
        20
    )]
    [TestCase(
        "'grid': {'import_price': 0.1, 'import_limit_kw': 9, 'export_price': 30}, 'renewables': [{'name': "
            + "'sun', 'p_kw': 1}], "
            + Pump,
        0
    )]
    [TestCase("'grid': {'import_price': 0.1, 'import_limit_kw': 9, 'demand_charge_per_kw': 20}, " + Car, 20.2)]
    [TestCase(
        "'storage': [{'name': 'b', 'charge_kw': 1, 'discharge_kw': 1, 'e_initial_kwh': 9, 'e_max_kwh': 9, "
            + "'end_value_per_kwh': 40}], "
            + Pump,
        80
    )]
    [TestCase(
        "'generators': [{'name': 'unit', 'p_max_kw': 9, 'cost_per_kwh': 300, 'cost_per_hour': 70}], 'reserve': "
            + "{'up_kw': 5}",
        140
    )]
    public void Every_cost_of_serving_counts(string fields, double cost) => Costs(Site(60, 2, fields), cost);

    [Test]
    public void A_soft_target_is_met_in_a_small_currency() =>
        Assert.That(
            Simulate(
                Site(
                    60,
                    2,
                    DearGrid
                        + "'storage': [{'name': 'b', 'charge_kw': 9, 'discharge_kw': 9, 'e_initial_kwh': 0, "
                        + "'e_max_kwh': 9, 'e_final_kwh': 4}]"
                )
            ).Summary.StoredChangeKwh,
            Is.EqualTo(4.0)
        );

    [TestCase(1.9, 2, 100)]
    [TestCase(3, 15, 100)]
    [TestCase(300, 1500, 75_000)]
    public void A_default_keeps_its_value_while_that_is_above_the_cost(
        double price,
        double interruptible,
        double critical
    )
    {
        MicrogridCase site = Site(60, 1, Pump) with
        {
            Grid = new MarketGrid { ImportPrice = price, ImportLimitKw = 0 },
        };
        Costs(site, interruptible);
        site = site with { Loads = [site.Loads[0] with { Kind = LoadKind.Critical }] };
        Assert.That(Engine.Solve(site, new() { Emergency = true }).Objective, Is.EqualTo(critical));
    }

    [Test]
    public void Rules_and_plans_pay_the_same_penalty([Values("mpc", "load-following")] string controller) =>
        Assert.That(
            Simulate(
                Site(60, 2, "'grid': {'import_price': <1, 300>, 'import_limit_kw': <0, 9>}, " + Pump),
                controller,
                hours: 2
            ).Summary.TotalCost,
            Is.EqualTo(1500.0 + 300)
        );

    /// <summary>Each is given the very value that is its default, which saving must not lose.</summary>
    [TestCase(Pump + ", 'penalties': {'interruptible_load_per_kwh': 2}")]
    [TestCase(Room + ", 'penalty_per_c_hour': 10}]")]
    public void A_penalty_that_is_given_is_obeyed(string demand) =>
        Assert.That(
            Engine.Solve(MicrogridCase.Parse(Site(60, 2, DearGrid + demand).ToJson())).Schedule!.Grid.PKw,
            Is.All.Zero
        );

    /// <summary>Stored runs were digested without that value, and must still be resumed.</summary>
    [Test]
    public void A_given_comfort_penalty_of_ten_has_the_digest_of_the_default() =>
        Assert.That(
            RunDigests.OfCase(Site(60, 2, Room + ", 'penalty_per_c_hour': 10}]")),
            Is.EqualTo(RunDigests.OfCase(Site(60, 2, Room + "}]")))
        );
}
