using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Kinds;

[DefaultFloatingPointTolerance(1e-4)]
public sealed class ReserveTests
{
    private const string Units = """
        'generators': [{'name': 'base', 'p_max_kw': 100, 'cost_per_kwh': 0.2, 'cost_per_hour': 1}, {'name': 'spare', 'p_max_kw': 50, 'cost_per_kwh': 0.3, 'cost_per_hour': 5}],
        'loads': [{'name': 'town', 'p_kw': 80}]
        """;

    /// <summary>One unit leaves 20 kW, and both leave 70.</summary>
    [Test]
    public void A_second_unit_runs_for_the_reserve_and_the_rest_is_charged(
        [Values(60, 15)] int minutes,
        [Values("mpc", "load-following")] string controller
    )
    {
        MicrogridCase site = Site(minutes, 3, Units + ", 'reserve': {'up_kw': <20, 40, 75>}");
        const double Cost = (3 * 17) + (2 * 5) + (2 * 5);
        Assert.That(Costs(site, Cost).Report!.ReserveShortfallKwh, Is.EqualTo(5.0));
        Assert.That(
            Simulate(site, controller).Summary,
            Has.Property("ReserveShortfallKwh").EqualTo(5.0).And.Property("TotalCost").EqualTo(Cost)
        );
    }

    /// <summary>
    /// The 20 kWh above the floor deliver 16, which last an hour at 16 kW, or a quarter at more than the inverter's 50.
    /// </summary>
    [TestCase(60, 60 - 16)]
    [TestCase(15, 60 - 50)]
    public void A_store_holds_the_lesser_of_its_spare_power_and_its_spare_energy(int minutes, double shortKw) =>
        Costs(
            Site(
                minutes,
                1,
                """
                'storage': [{'name': 'battery', 'charge_kw': 50, 'discharge_kw': 50, 'discharge_efficiency': 0.8, 'e_initial_kwh': 30, 'e_min_kwh': 10, 'e_max_kwh': 90, 'e_final_kwh': 25}],
                'reserve': {'up_kw': 60, 'penalty_per_kwh': 3}
                """
            ),
            3 * shortKw
        );

    /// <summary>Each store holds 1 kWh, which could earn 0.5, or back 1 kW of reserve for all ten hours.</summary>
    [Test]
    public void A_large_fleet_holds_back_just_the_reserve([Values(0, 100)] double reserveKw)
    {
        MicrogridCase site = Site(
            60,
            10,
            "'grid': {'import_price': 1, 'import_limit_kw': 0, 'export_price': <0, 0, 0, 0, 0, 0, 0, 0, 0, "
                + "0.5>, 'export_limit_kw': 999}"
        ) with
        {
            Reserve = new() { UpKw = reserveKw },
            Storage =
            [
                .. Enumerable
                    .Range(0, 250)
                    .Select(index => new Storage
                    {
                        Name = $"store{index}",
                        ChargeKw = 1,
                        DischargeKw = 1,
                        EInitialKwh = 1,
                        EMaxKwh = 1,
                    }),
            ],
        };
        SolveResult result = Engine.Solve(site);
        Assert.That((result.Status, result.Method), Is.EqualTo((SolveStatus.Optimal, "devices")));
        Assert.That(result.Objective, Is.EqualTo(-0.5 * (250 - reserveKw)).Within(0.1).Percent);
        Assert.That(result.Bound, Is.LessThanOrEqualTo((-0.5 * (250 - reserveKw)) + 1e-6));
    }

    /// <summary>A ramp narrows what balancing may do with the unit, but not its headroom.</summary>
    [Test]
    public void Balancing_counts_all_of_a_units_headroom_and_spends_it_before_shedding()
    {
        MicrogridCase site = Site(
            60,
            3,
            """
            'generators': [{'name': 'unit', 'p_max_kw': 100, 'cost_per_kwh': 0, 'ramp_kw_per_minute': 0.25, 'initial': {'on': true, 'p_kw': 50}}],
            'loads': [{'name': 'pumps', 'kind': 'interruptible', 'p_kw': [50, 58, 70], 'penalty_per_kwh': 2.001}], 'reserve': {'up_kw': 40}
            """
        );
        Assert.That(
            Simulate(site, forecast: "persistence").Summary,
            Has.Property("ShedKwh").EqualTo(0.0).And.Property("ReserveShortfallKwh").EqualTo(10.0)
        );
    }

    [TestCase("{}", "reserve.up_kw: is required")]
    [TestCase("{'up_kw': [1, -1]}", "reserve.up_kw")]
    [TestCase("{'up_kw': [1]}", "reserve.up_kw: is too short")]
    public void A_bad_reserve_is_refused(string reserve, string message) =>
        Assert.That(CaseText.Refusal(() => Engine.Solve(Site(60, 2, $"'reserve': {reserve}"))), Does.Contain(message));
}
