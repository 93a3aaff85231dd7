using System.Text.Json.Nodes;
using MicrogridEngine.Tests.Cli;
using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.Kinds;

/// <summary>Cars that discharge, and charging that tapers.</summary>
[DefaultFloatingPointTolerance(1e-5)]
public sealed class CarBatteryTests : Workspace
{
    // It feeds 1 kWh down to its floor, takes 4, feeds 2, and takes the 1 that it then lacks.
    private const string Home = """
        'grid': {'import_price': <0.5, 0.1, 0.5, 0.2>, 'import_limit_kw': 20}, 'loads': [{'name': 'home', 'p_kw': 3}],
        'vehicles': [{'name': 'car', 'arrive_minute': 0, 'depart_minute': 240, 'energy_kwh': 2, 'p_max_kw': 4,
                      'discharge_kw': 2, 'capacity_kwh': 20, 'e_arrival_kwh': 10, 'e_min_kwh': 9}]
        """;

    [Test]
    public void A_car_feeds_the_home_when_power_is_dear([Values(60, 15)] int minutes)
    {
        MicrogridCase site = ByHand.Site(minutes, 4, Home);
        SolveResult result = ByHand.CostsInEveryMethod(site, (2 * 0.5) + (7 * 0.1) + (1 * 0.5) + (4 * 0.2));
        Assert.That(
            AtHourEnds(result.Schedule!.Devices["car"].EKwh, minutes),
            Is.EqualTo(new double[] { 9, 13, 11, 12 })
        );

        ClosedLoop run = ByHand.Simulate(site, hours: 4);
        Assert.That(run.Summary.TotalCost, Is.EqualTo(3.0));
        Assert.That(run.Steps[^1].Dispatch.Devices["car"].EKwh[0], Is.EqualTo(12.0));
    }

    /// <summary>To feed 2 kWh it releases 2.5, for which it draws 3.125.</summary>
    [Test]
    public void Its_losses_and_wear_are_paid_for([Values(60, 30)] int minutes, [Values(0, 1)] int leastKw) =>
        ByHand.CostsInEveryMethod(
            ByHand.Site(
                minutes,
                2,
                $$"""
                'grid': {'import_price': <0.1, 1>, 'import_limit_kw': 20}, 'loads': [{'name': 'home', 'p_kw': 2}],
                'vehicles': [{'name': 'car', 'arrive_minute': 0, 'depart_minute': 120, 'energy_kwh': 0, 'p_max_kw': 7,
                    'p_min_kw': {{leastKw}}, 'discharge_kw': 7, 'capacity_kwh': 20, 'e_arrival_kwh': 10,
                    'charge_efficiency': 0.8, 'discharge_efficiency': 0.8, 'wear_per_kwh': 0.05}]
                """
            ),
            (0.1 * (2 + 3.125)) + (2 * 0.05)
        );

    /// <summary>The concave curve takes 4 kW and then 3; the other 8 kW, and 2 from 4 kWh on.</summary>
    [TestCase(60, "[[0, 4], [8, 0]]", 4 + 2)]
    [TestCase(30, "[[0, 4], [8, 0]]", 2 + 1.5 + 1.125 + 0.84375)]
    [TestCase(60, "[[0, 8], [4, 2]]", 8 + 2)]
    [TestCase(30, "[[0, 8], [4, 2]]", 4 + 1 + 1 + 1)]
    public void A_curve_limits_what_two_cheap_hours_can_store(int minutes, string curve, double kwh)
    {
        MicrogridCase store = ByHand.Site(
                minutes,
                3,
                $$"""
                'grid': {'import_price': <0.1, 0.1, 1>, 'import_limit_kw': 30},
                'loads': [{'name': 'works', 'p_kw': <0, 0, 20>}],
                'storage': [{'name': 'store', 'charge_kw': 9, 'discharge_kw': 20, 'e_initial_kwh': 0, 'e_max_kwh': 20,
                             'end_value_per_kwh': 0, 'charge_curve': {{curve}}}]
                """
            ),
            car = ByHand.Site(
                minutes,
                2,
                $$"""
                'grid': {'import_price': 0.1, 'import_limit_kw': 30},
                'vehicles': [{'name': 'car', 'arrive_minute': 0, 'depart_minute': 120, 'energy_kwh': 20, 'p_max_kw': 9,
                              'capacity_kwh': 20, 'penalty_per_kwh': 1, 'charge_curve': {{curve}}}]
                """
            );
        foreach (MicrogridCase site in (MicrogridCase[])[store, car])
        {
            ByHand.CostsInEveryMethod(site, (0.1 * kwh) + (20 - kwh));
            Assert.That(ByHand.Simulate(site, hours: 3).Summary.TotalCost, Is.EqualTo((0.1 * kwh) + (20 - kwh)));
        }
    }

    [Test]
    public void A_short_horizon_does_not_leave_a_tapering_car_too_much_for_the_end()
    {
        MicrogridCase site = ByHand.Site(
            60,
            6,
            """
            'grid': {'import_price': <0.4, 0.4, 0.4, 0.4, 0.1, 0.1>, 'import_limit_kw': 30},
            'vehicles': [{'name': 'car', 'arrive_minute': 0, 'depart_minute': 360, 'energy_kwh': 15, 'p_max_kw': 8,
                          'capacity_kwh': 16, 'e_arrival_kwh': 0, 'charge_curve': [[0, 8], [16, 0]]}]
            """
        );

        // Each hour fills half of the room that is left, so the two cheap ones take it from 12 kWh to 15.
        SimulationSummary summary = ByHand.Simulate(site).Summary;
        Assert.That((summary.VehicleShortfallKwh, summary.TotalCost), Is.EqualTo((0.0, (12 * 0.4) + (3 * 0.1))));
    }

    [TestCase(new[] { -2.5, 4, 0, 0.5 }, "power")]
    [TestCase(new[] { -2.0, 4, 0, 0 }, "min_energy")]
    [TestCase(new[] { 4.0, 4, 4, 0 }, "charge_curve")]
    [TestCase(new[] { 4.0, 4, 2, 1 }, "max_energy")]
    public void The_checker_names_what_a_car_breaks(double[] kw, string limit)
    {
        MicrogridCase site = ByHand.Site(60, 4, Home);
        site = site with { Vehicles = [site.Vehicles[0] with { ChargeCurve = [new(16, 4), new(20, 1)] }] };
        Schedule schedule = new()
        {
            Grid = new() { PKw = [.. kw.Select(draw => draw + 3)], QKvar = [] },
            Devices = new Dictionary<string, DeviceSchedule>
            {
                ["home"] = new() { PKw = [3, 3, 3, 3], QKvar = [] },
                ["car"] = new() { PKw = [.. kw], QKvar = [] },
            },
        };
        Assert.That(Engine.Check(site, schedule).Violations.Select(violation => violation.Limit), Does.Contain(limit));
    }

    [TestCase("'energy_kwh': 2, 'discharge_kw': 2", "capacity_kwh: is missing, and discharge_kw needs it")]
    [TestCase("'energy_kwh': -2, 'capacity_kwh': 9", "energy_kwh: must not be negative")]
    [TestCase("'energy_kwh': 2, 'capacity_kwh': 9, 'e_arrival_kwh': 10", "10 is above capacity_kwh")]
    [TestCase("'energy_kwh': 2, 'capacity_kwh': 9, 'charge_curve': [[5, 2], [4, 1]]", "energies must rise")]
    public void A_battery_that_makes_no_sense_is_refused(string fields, string cause) =>
        Assert.That(
            CaseText.Refusal(() =>
                CaseText.Parse(
                    $"'vehicles': [{{'name': 'car', 'arrive_minute': 0, 'depart_minute': 60, 'p_max_kw': 4, {fields}}}]"
                )
            ),
            Does.Contain(cause)
        );

    [Test]
    public void A_car_covers_a_load_that_the_forecast_missed()
    {
        MicrogridCase site = ByHand.Site(
            60,
            3,
            """
            'grid': {'import_price': 0.1, 'import_limit_kw': 4}, 'loads': [{'name': 'home', 'p_kw': <1, 6, 1>}],
            'vehicles': [{'name': 'car', 'arrive_minute': 0, 'depart_minute': 180, 'energy_kwh': 0, 'p_max_kw': 4,
                          'discharge_kw': 4, 'capacity_kwh': 10}]
            """
        );
        ClosedLoop run = ByHand.Simulate(site, forecast: "persistence", hours: 1);
        Assert.That((run.Power("car")[1], run.Summary.UnservedKwh), Is.EqualTo((-2.0, 0.0)));
    }

    [Test]
    public void A_live_controller_believes_the_charge_that_is_measured_and_takes_new_cars()
    {
        Controller controller = new(
            ByHand.Site(60, 4, Home),
            new() { StateFile = "state.json", Solve = ClosedLoop.Exact }
        );
        Assert.That(Step(0, "").Setpoints["car"].PKw, Is.EqualTo(-1.0));

        // With 13 kWh in place of 9, it takes 3 more, to feed 2 in each later hour and leave with 12.
        ControlAnswer measured = Step(
            1,
            """
            'devices': {'car': {'e_kwh': 13}},
            'vehicles': [{'name': 'van', 'departure': '03:00', 'energy_kwh': -1, 'p_max_kw': 4, 'discharge_kw': 4,
                          'capacity_kwh': 30, 'e_arrival_kwh': 30}]
            """
        );
        Assert.That((measured.Setpoints["car"].PKw, measured.Setpoints["van"].PKw), Is.EqualTo((3.0, 0.0)));
        ControlAnswer later = Step(2, "");
        Assert.That((later.Setpoints["car"].PKw, later.Setpoints["van"].PKw), Is.EqualTo((-2.0, -1.0)));

        ControlAnswer Step(int hour, string fields) =>
            controller.Step(
                Measurements.Parse(CaseText.Requote($"{{{fields}}}")),
                new Timestamp(new DateTime(2026, 1, 1, hour, 0, 0))
            );
    }

    [Test]
    public void Results_runs_and_reports_show_its_charge_and_what_it_feeds()
    {
        ByHand.Site(60, 4, Home).Save("site.json");
        string[] commands =
        [
            "solve site.json --out plan.json",
            "check site.json plan.json",
            "simulate site.json --steps 4 --forecast perfect --out run",
            "report plan.json --out page.html",
        ];
        Assert.That(commands.Select(command => Microgrid(command).Code), Is.All.Zero);
        JsonNode totals = Json("plan.json")["totals"]!;
        Assert.That(Numbers("vehicles_kw"), Is.EqualTo(new double[] { 0, 4, 0, 1 }));
        Assert.That(Numbers("vehicles_discharge_kw"), Is.EqualTo(new double[] { 1, 0, 2, 0 }));
        Assert.That(Numbers("vehicles_kwh"), Is.EqualTo(new double[] { 9, 13, 11, 12 }));
        Assert.That(File.ReadLines("run/dispatch.csv").First(), Does.Contain("car.e_kwh"));
        Assert.That(File.ReadAllText("page.html"), Does.Contain("Stored energy"));

        IEnumerable<double> Numbers(string name) => totals[name]!.AsArray().Select(number => (double)number!);
    }

    private static IEnumerable<double> AtHourEnds(IEnumerable<double> values, int minutes) =>
        values.Chunk(60 / minutes).Select(hour => hour[^1]);
}
