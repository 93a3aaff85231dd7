using MicrogridEngine.Tests.Cli;
using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Kinds;

[DefaultFloatingPointTolerance(1e-4)]
public sealed class DemandChargeTests : Workspace
{
    private const string Free = "'import_price': 0, 'import_limit_kw': 500";
    private const string Battery =
        "'storage': [{'name': 'battery', 'charge_kw': 50, 'discharge_kw': 50, 'e_initial_kwh': 20, "
        + "'e_max_kwh': 20, 'wear_per_kwh': 0.01}]";

    [Test]
    public void Only_import_above_the_peak_so_far_is_charged([Values(60, 15)] int minutes, [Values(100, 70)] int kw) =>
        Costs(
            Site(
                minutes,
                2,
                $"'grid': {{{Free}, 'demand_charge_per_kw': 10, 'peak_so_far_kw': 80}}, 'loads': [{{'name': "
                    + $"'shop', 'p_kw': {kw}}}]"
            ),
            kw == 100 ? 200 : 0
        );

    [Test]
    public void A_battery_shaves_the_peak([Values(60, 15)] int minutes)
    {
        MicrogridCase site = Site(
            minutes,
            3,
            $"'grid': {{{Free}, 'demand_charge_per_kw': 10}}, {Battery}, 'loads': [{{'name': 'shop', 'p_kw': "
                + $"<50, 100, 100>}}]"
        );
        Assert.That(Costs(site, 900.2).Report!.DemandPeaks.Single().Kw, Is.EqualTo(90.0));
    }

    /// <summary>February begins in Berlin an hour before it does in UTC.</summary>
    [Test]
    public void Each_local_month_has_its_own_peak(
        [Values(60, 30)] int minutes,
        [Values("mpc", "load-following")] string controller
    )
    {
        MicrogridCase site = Site(
            minutes,
            4,
            $$"""
            'start': '2026-01-31T21:00Z', 'time_zone': 'Europe/Berlin', 'grid': { {{Free}}, 'demand_charge_per_kw': 10, 'peak_so_far_kw': 80},
            'loads': [{'name': 'shop', 'p_kw': <100, 90, 60, 50>}]
            """
        );
        Assert.That(
            Costs(site, 800)
                .Report!.DemandPeaks.Select(peak => (peak.Month, Math.Round(peak.Kw, 4), Math.Round(peak.Cost, 4))),
            Is.EqualTo(new[] { ("2026-01", 100.0, 200.0), ("2026-02", 60.0, 600.0) })
        );
        Assert.That(Simulate(site, controller).Summary.TotalCost, Is.EqualTo(800.0));
    }

    [TestCase("'interval_minutes': 120", "00:00", 2 * 70)]
    [TestCase("'interval_minutes': 120", "01:00", 2 * 90)]
    [TestCase("'interval_minutes': 60", "00:30", 2 * 90)]
    [TestCase("'interval_minutes': 5", "00:00", 2 * 100)]
    [TestCase("'when': <1, 0, 1, 1>, 'peak_so_far_kw': 30", "00:00", 2 * 50)]
    [TestCase("'when': <0, 0, 1, 1>, 'interval_minutes': 120", "00:00", 2 * 50)]
    public void Further_charges_are_on_means_over_intervals_of_the_clock(string fields, string start, double cost)
    {
        foreach (int minutes in (int[])[60, 20])
        {
            MicrogridCase site = Site(
                minutes,
                4,
                $$"""
                'start': '2026-03-02T{{start}}', 'grid': { {{Free}}, 'demand_charge_per_kw': 1, 'demand_charges': [{'per_kw': 2, {{fields}} }]},
                'loads': [{'name': 'shop', 'p_kw': <40, 100, 80, 20>}]
                """
            );
            Costs(site, 100 + cost);
            Assert.That(Simulate(site).Summary.TotalCost, Is.EqualTo(100 + cost));
        }
    }

    [Test]
    public void Intervals_that_end_in_one_step_are_exported_under_their_own_names()
    {
        Site(
                20,
                1,
                $"'grid': {{{Free}, 'demand_charges': [{{'per_kw': 1, 'interval_minutes': 15}}]}}, 'loads': "
                    + $"[{{'name': 'shop', 'p_kw': 5}}]"
            )
            .Save("site.json");
        Succeeds("export site.json --out site.mps");
        Assert.That(
            File.ReadAllLines("site.mps")
                .Where(line => line.StartsWith(" L  grid.demand_charges0_interval", StringComparison.Ordinal)),
            Is.Unique.And.Exactly(4).Items
        );
    }

    /// <summary>The later peak of 100 kW cannot be avoided, so the battery is not spent on the unforeseen 70.</summary>
    [Test]
    public void Balancing_takes_the_planned_peak_as_paid_for()
    {
        MicrogridCase site = Site(
            60,
            4,
            $$"""
            'grid': { {{Free}}, 'demand_charge_per_kw': 10}, 'loads': [{'name': 'shop', 'p_kw': [60, 70, 70, 70]}], {{Battery}},
            'appliances': [{'name': 'kiln', 'profile_kw': [60], 'earliest_minute': 120, 'deadline_minute': 180}], 'penalties': {'interruptible_load_per_kwh': 100}
            """
        );
        Assert.That(
            Simulate(site, forecast: "persistence", hours: 3).Power("battery")[..3],
            Is.EqualTo(new[] { 0.0, 0, 20 })
        );
    }

    [Test]
    public void A_resumed_run_remembers_its_peak_and_its_unfinished_interval()
    {
        MicrogridCase site = Site(
            15,
            1,
            $"'grid': {{{Free}, 'demand_charges': [{{'per_kw': 1, 'interval_minutes': 30}}]}}, 'loads': "
                + $"[{{'name': 'shop', 'p_kw': [100, 20, 90, 50]}}]"
        );
        Assert.That(
            Enumerable
                .Range(1, 4)
                .Select(steps => new Simulation(
                        site,
                        new()
                        {
                            Steps = steps,
                            OutputFolder = "run",
                            Resume = true,
                        }
                    ).Run().TotalCost),
            Is.EqualTo(new[] { 0.0, 60, 60, 70 })
        );
    }

    [TestCase("'demand_charge_per_kw': 10", "'peak_so_far_kw': 95")]
    [TestCase("'demand_charges': [{'per_kw': 10}]", "'demand_charges': [{'peak_so_far_kw': 95}]")]
    public void A_live_controller_carries_the_peak_until_a_measurement_or_a_new_month_replaces_it(
        string charge,
        string measured
    )
    {
        MicrogridCase site = Site(60, 1, $"'grid': {{{Free}, {charge}}}, 'loads': [{{'name': 'shop', 'p_kw': 100}}]");
        Assert.That(
            new[] { Cost("01-31T20", ""), Cost("01-31T21", ""), Cost("01-31T22", measured), Cost("02-01T00", "") },
            Is.EqualTo(new[] { 1000.0, 0, 50, 1000 })
        );

        double Cost(string time, string grid)
        {
            site.Save("site.json");
            File.WriteAllText("now.json", CaseText.Requote($"{{'grid': {{{grid}}}}}"));
            Succeeds($"step site.json --state state.json --measured now.json --time 2026-{time}:00 --out answer.json");
            return (double)Json("answer.json")["costs"]!["demand"]!;
        }
    }

    [TestCase("'demand_charge_per_kw': -1", "grid.demand_charge_per_kw: must not be negative")]
    [TestCase("'demand_charges': [{'when': 1}]", "grid.demand_charges[0].per_kw: is required")]
    [TestCase(
        "'demand_charges': [{'per_kw': 1, 'when': [1, 0.5]}]",
        "grid.demand_charges[0].when in step 1: must be 0 or 1"
    )]
    [TestCase("'demand_charges': [{'per_kw': 1, 'interval_minutes': 0}]", "interval_minutes: must be at least")]
    [TestCase(
        "'demand_charges': [{'per_kw': 1, 'interval_minutes': 0.01}]",
        "grid.demand_charges[0].interval_minutes: is too short"
    )]
    [TestCase(
        "'demand_charges': [{'per_kw': 1}]}, 'start': '9999-12-31T23:00', 'penalties': {",
        "runs to the end of the year 9999"
    )]
    public void A_bad_charge_is_refused(string fields, string message) =>
        Assert.That(
            CaseText.Refusal(() => Engine.Solve(Site(60, 2, $"'grid': {{{Free}, {fields}}}"))),
            Does.Contain(message)
        );
}
