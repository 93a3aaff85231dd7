using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.Solving;

/// <summary>Among schedules of the same cost, every method returns the calm one.</summary>
[TestFixture("auto")]
[TestFixture("milp")]
[TestFixture("devices")]
[TestFixture("trad")]
internal sealed class TieTests(string method)
{
    private const string Flat = """ "grid": {"import_price": 0.2, "import_limit_kw": 14} """;

    [TestCase(0)]
    [TestCase(4)]
    public void A_car_charges_in_one_run_from_its_arrival(double leastKw)
    {
        SolveResult result = Solve($"""{Flat}, "vehicles": [{Car("car", 60, 23, leastKw)}]""", cost: 4.6);

        Assert.That(Kw(result, "car")[0], Is.Zero);
        Assert.That(Kw(result, "car")[1..4], Is.All.Positive);
        Assert.That(Kw(result, "car")[4..], Is.All.Zero);
    }

    [Test]
    public void A_car_joins_its_dearer_steps_to_the_cheap_ones()
    {
        SolveResult result = Solve(
            $$"""
            "grid": {"import_price": [0.3, 0.3, 0.3, 0.3, 0.1, 0.1, 0.3, 0.3], "import_limit_kw": 14},
            "vehicles": [{{Car("car", 0, 25, 4)}}]
            """,
            cost: 3.5
        );

        Assert.That(Kw(result, "car"), Is.EqualTo(new[] { 0, 0, 0, 5, 10, 10, 0, 0 }));
    }

    [TestCase(0)]
    [TestCase(4)]
    public void Cars_under_one_limit_take_turns(double leastKw)
    {
        SolveResult result = Solve(
            $"""{Flat}, "vehicles": [{Car("late", 60, 24, leastKw)}, {Car("early", 0, 30, leastKw)}]""",
            cost: 10.8
        );

        // The limit is used in full from the second car's arrival, until the 54 kWh are in.
        Assert.That(result.Schedule!.Grid.PKw[..3], Is.EqualTo(new[] { 10, 14, 14 }).Within(1e-6));
        Assert.That(Kw(result, "early").SkipWhile(kw => kw > 0), Is.All.Zero);
        Assert.That(Kw(result, "late")[1..5], Is.All.Positive);
        Assert.That(Kw(result, "late")[5..], Is.All.Zero);
    }

    [Test]
    public void Appliances_start_as_early_as_the_limit_lets_them()
    {
        SolveResult result = Solve(
            $$"""
            {{Flat}},
            "appliances": [
              {"name": "a", "profile_kw": [9, 9], "earliest_minute": 60, "deadline_minute": 480},
              {"name": "b", "profile_kw": [9, 9], "earliest_minute": 120, "deadline_minute": 480}]
            """,
            cost: 7.2
        );

        Assert.That(Kw(result, "a"), Is.EqualTo(new[] { 0, 9, 9, 0, 0, 0, 0, 0 }));
        Assert.That(Kw(result, "b"), Is.EqualTo(new[] { 0, 0, 0, 9, 9, 0, 0, 0 }));
    }

    [Test]
    public void A_lossless_store_rests_at_a_flat_price()
    {
        SolveResult result = Solve(
            $$"""
            {{Flat}}, "loads": [{"name": "load", "p_kw": 1}],
            "storage": [{"name": "store", "charge_kw": 5, "discharge_kw": 5, "e_initial_kwh": 5, "e_max_kwh": 10,
                         "e_final_kwh": 5}]
            """,
            cost: 1.6
        );

        Assert.That(Kw(result, "store"), Is.All.Zero);
    }

    [TestCase(1, 4, 1.6)]
    [TestCase(0.8, 5, 1.7)]
    public void A_store_charges_early_and_discharges_late(double efficiency, double boughtKwh, double cost)
    {
        SolveResult result = Solve(
            FormattableString.Invariant(
                $$"""
                "grid": {"import_price": [0.1, 0.1, 0.1, 0.1, 0.3, 0.3, 0.3, 0.3], "import_limit_kw": 14},
                "loads": [{"name": "load", "p_kw": [0, 0, 0, 0, 2, 2, 2, 2]}],
                "storage": [{"name": "store", "charge_kw": 3, "discharge_kw": 3, "e_initial_kwh": 0, "e_max_kwh": 4,
                             "charge_efficiency": {{efficiency}}}]
                """
            ),
            cost
        );

        Assert.That(Kw(result, "store"), Is.EqualTo(new[] { -3, 3 - boughtKwh, 0, 0, 0, 0, 2, 2 }));
    }

    [Test]
    public void An_island_stores_a_surplus_that_it_has_no_use_for_yet()
    {
        SolveResult result = Solve(
            """
            "renewables": [{"name": "sun", "p_kw": 4}], "loads": [{"name": "load", "p_kw": 1}],
            "storage": [{"name": "store", "charge_kw": 5, "discharge_kw": 5, "e_initial_kwh": 0, "e_max_kwh": 4,
                         "charge_efficiency": 0.8}]
            """,
            cost: 0
        );

        Assert.That(Kw(result, "store"), Is.EqualTo(new[] { -3, -2, 0, 0, 0, 0, 0, 0 }));
    }

    [Test]
    public void The_smallest_real_saving_outweighs_calm()
    {
        SolveResult result = Solve(
            $$"""
            "grid": {"import_price": [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0.19999], "import_limit_kw": 14},
            "vehicles": [{{Car("car", 0, 10, 0)}}]
            """,
            cost: 1.9999
        );

        Assert.That(Kw(result, "car")[7], Is.EqualTo(10));
    }

    private static string Car(string name, int arrives, int kwh, double leastKw) =>
        FormattableString.Invariant(
            $$"""
            {"name": "{{name}}", "arrive_minute": {{arrives}}, "depart_minute": 480, "energy_kwh": {{kwh}},
             "p_min_kw": {{leastKw}}, "p_max_kw": 10}
            """
        );

    private static double[] Kw(SolveResult result, string device) =>
        [.. result.Schedule!.Devices[device].PKw.Select(kw => Math.Round(kw, 6))];

    private SolveResult Solve(string fields, double cost)
    {
        MicrogridCase site = ClosedLoop.Hourly(fields, horizon: 8);
        SolveResult result = Engine.Solve(site, ClosedLoop.Exact with { Method = method });

        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(result.Objective, Is.EqualTo(cost).Within(1e-7));
        Assert.That(Engine.Check(site, result.Schedule!).Violations, Is.Empty);
        return result;
    }
}
