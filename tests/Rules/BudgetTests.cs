using MicrogridEngine.Tests.Cli;
using MicrogridEngine.Tests.Operation;
using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Rules;

/// <summary>Rules in closed loop, with a horizon far shorter than their period.</summary>
[DefaultFloatingPointTolerance(1e-4)]
public sealed class BudgetTests : Workspace
{
    /// <summary>The grid asks 0.3, but 0.9 from 18:00 to 20:00. A day costs 336 from the grid alone.</summary>
    private const string Evenings = $$"""
        {{OwnRuleTests.Diesel}}, 'start': '2021-01-30T00:00',
        'grid': {'import_price': {'default': 0.3, 'periods': [{'value': 0.9, 'from': '18:00', 'to': '20:00'}]},
                 'import_limit_kw': 100}
        """;

    /// <summary>An hour of the diesel takes 10 litres, and saves 28 in the evening and 4 at other times.</summary>
    [TestCase("'max': 15, 'per': 'day'", (2 * 336) - (3 * 28))]
    [TestCase("'max': 30, 'per': 'day'", (2 * 336) - (4 * 28) - (2 * 4))]
    [TestCase("'max': 60, 'so_far': 10, 'per': 'month'", (2 * 336) - (4 * 28) - 4)]
    [TestCase("'max': 10, 'penalty': 1, 'per': 'day'", (2 * 336) - (4 * 28) + (2 * 10))]
    public void A_budget_is_kept_for_the_dearest_hours(string limit, double cost)
    {
        foreach (int minutes in (int[])[60, 30])
        {
            MicrogridCase site = Site(
                minutes,
                48,
                Evenings + $", 'rules': [{{'name': 'fuel', 'terms': {{'d1.litres': 1}}, {limit}}}]"
            );
            ClosedLoop run = Simulate(site, hours: 2);
            Assert.That((run.Summary.TotalCost, run.Summary.Emergencies), Is.EqualTo((cost, 0)));
            Assert.That(
                run.CheckAsOneHorizon(),
                Has.Property("Violations").Empty.And.Property("Objective").EqualTo(cost)
            );
        }
    }

    [Test]
    public void Where_all_hours_are_alike_a_budget_is_spent_evenly()
    {
        ClosedLoop run = Simulate(
            Site(
                60,
                24,
                OwnRuleTests.Diesel
                    + """
                    , 'grid': {'import_price': 0.3, 'import_limit_kw': 100},
                    'rules': [{'name': 'fuel', 'terms': {'d1.litres': 1}, 'max': 60, 'per': 'day'}]
                    """
            )
        );
        Assert.That(run.Power("d1"), Is.All.EqualTo(10.0));
    }

    /// <summary>
    /// Three hours from the grid are owed each day. They cost 0.1 a kWh more than the diesel, at best.
    /// </summary>
    [Test]
    public void A_minimum_is_met_in_the_cheapest_hours()
    {
        ClosedLoop run = Simulate(
            Site(60, 24, Evenings + ", 'rules': [{'name': 'take', 'terms': {'grid.kwh': 1}, 'min': 120, 'per': 'day'}]")
        );
        Assert.That((run.Summary.TotalCost, run.Summary.Emergencies), Is.EqualTo(((24 * 8) + 12.0, 0)));
    }

    /// <summary>
    /// 15 litres make 60 kWh. A step that is planned again spends nothing more, and midnight starts afresh.
    /// </summary>
    [Test]
    public void A_live_controller_carries_the_budget_in_its_state()
    {
        Site(60, 1, Evenings + ", 'rules': [{'name': 'fuel', 'terms': {'d1.litres': 1}, 'max': 15, 'per': 'day'}]")
            .Save("site.json");
        double[] kw =
        [
            DieselAt("30T18:00", 40),
            DieselAt("30T18:00", 45),
            DieselAt("30T19:00", 40),
            DieselAt("30T20:00", 40),
            DieselAt("31T18:00", 40),
        ];
        Assert.That(kw[1] + kw[2], Is.EqualTo(60.0));
        Assert.That(kw[3], Is.Zero);
        Assert.That(new[] { kw[0], kw[1], kw[4] }, Is.All.InRange(20, 40));

        static double DieselAt(string time, int loadKw)
        {
            File.WriteAllText(
                "now.json",
                $$"""{"time": "2021-01-{{time}}", "devices": {"town": {"p_kw": {{loadKw}} } } }"""
            );
            Assert.That(
                Microgrid("step site.json --state state.json --measured now.json --out answer.json").Code,
                Is.Zero
            );
            return (double)Json("answer.json")["setpoints"]!["d1"]!["p_kw"]!;
        }
    }

    /// <summary>
    /// The forecast knows only the wind of the first 12 hours, which then drops. The 216 kWh that the clinic then
    /// needs are all the fuel, so none may go to the pump beforehand.
    /// </summary>
    [Test]
    public void Fuel_is_kept_back_for_critical_load_in_case_the_weather_turns()
    {
        string wind = string.Join(',', Enumerable.Range(0, 48).Select(hour => hour < 12 ? 10 : 4));
        MicrogridCase site = Site(
            60,
            48,
            $$"""
            'generators': [{'name': 'd1', 'p_max_kw': 40, 'cost_per_kwh': 0.2}], 'start': '2021-01-30T00:00',
            'renewables': [{'name': 'wind', 'p_kw': <{{wind}}>}], 'penalties': {'critical_load_per_kwh': 100},
            'loads': [{'name': 'clinic', 'p_kw': 10},
                      {'name': 'pump', 'p_kw': 5, 'kind': 'interruptible', 'penalty_per_kwh': 1}],
            'rules': [{'name': 'fuel', 'terms': {'d1.kwh': 1}, 'max': 216, 'per': 'month'}]
            """
        );
        Assert.That(Simulate(site, forecast: "persistence", hours: 2).Summary.UnservedKwh, Is.Zero);
    }

    [Test]
    public void Every_controller_keeps_a_hard_rule_whatever_it_forecasts(
        [Values("mpc", "load-following", "cycle-charging", "peak-shaving")] string controller
    )
    {
        MicrogridCase site = Site(
            60,
            4,
            """
            'generators': [{'name': 'd1', 'p_max_kw': 40, 'cost_per_kwh': 0.1}], 'start': '2021-01-30T21:00',
            'grid': {'import_price': 0.3, 'import_limit_kw': 100}, 
            'loads': [{'name': 'town', 'p_kw': <10, 40, 35, 40>}],
            'rules': [{'name': 'fuel', 'terms': {'d1.kwh': 1}, 'max': 50, 'per': 'day'},
                      {'name': 'noise', 'terms': {'d1.p_kw': 1}, 'max': 30}]
            """
        );
        ClosedLoop run = Simulate(site, controller, "persistence", hours: 2);
        Assert.That(run.CheckAsOneHorizon().Violations, Is.Empty);
        Assert.That(run.Power("d1")[..3].Sum(), Is.EqualTo(50.0));
        Assert.That(run.Summary.Emergencies, Is.Zero);
    }
}
