namespace MicrogridEngine.Tests.Operation;

[DefaultFloatingPointTolerance(1e-5)]
public sealed class CarryTests
{
    private const string Market =
        """ "grid": {"import_price": [0.5, 0.1, 0.6, 0.2, 0.7, 0.1, 0.5, 0.3, 0.6, 0.2], "import_limit_kw": 200} """;

    internal const string EveryKind =
        Market
        + """
            , "generators": [{"name": "unit", "p_min_kw": 20, "p_max_kw": 90, "cost_per_kwh": 0.3, "start_cost": 1, "min_up_minutes": 240,
                              "min_down_minutes": 180, "ramp_kw_per_minute": 0.4, "initial": {"minutes": 60}}],
            "storage": [{"name": "store", "charge_kw": 10, "discharge_kw": 10, "e_max_kwh": 25, "e_initial_kwh": 5, "charge_efficiency": 0.9, "wear_per_kwh": 0.01}],
            "renewables": [{"name": "sun", "p_kw": [0, 5, 20, 30, 10, 25, 15, 5, 0, 0]}],
            "loads": [{"name": "town", "p_kw": [120, 130, 125, 140, 150, 135, 128, 145, 150, 122]}],
            "vehicles": [{"name": "car", "arrive_minute": 30, "depart_minute": 510, "energy_kwh": 23, "p_min_kw": 4, "p_max_kw": 7}],
            "appliances": [{"name": "kiln", "profile_kw": [0, 3, 0, 5], "earliest_minute": 60, "deadline_minute": 540}]
            """;

    [Test]
    public void Every_rule_holds_across_windows_shorter_than_it(
        [Values(1, 2, 5)] int horizon,
        [Values("perfect", "persistence")] string forecast
    )
    {
        ClosedLoop run = ClosedLoop.Run(EveryKind, steps: 10, horizon, forecast);
        CheckReport whole = run.CheckAsOneHorizon();
        Assert.That(whole.Violations, Is.Empty);
        Assert.That(run.Summary.TotalCost, Is.EqualTo(whole.Objective));
        Assert.That(run.Summary.Emergencies, Is.Zero);
        Assert.That(run.Power("car").Sum(), Is.EqualTo(23.0));
        Assert.That(run.Power("kiln").Sum(), Is.EqualTo(8.0));
    }

    [Test]
    public void Perfect_foresight_over_the_whole_run_realises_the_optimum()
    {
        ClosedLoop run = ClosedLoop.Run(EveryKind, steps: 10, horizon: 10, "perfect");
        Assert.That(run.Summary.TotalCost, Is.EqualTo(Engine.Solve(run.Site, ClosedLoop.Exact).Objective).Within(1e-3));
    }

    [Test]
    public void A_store_that_waits_for_a_dear_hour_still_comes_down_to_a_falling_ceiling(
        [Values("perfect", "persistence")] string forecast
    )
    {
        ClosedLoop run = ClosedLoop.Run(
            """
            "grid": {"import_price": [0.1, 0.2, 0.9, 0.9], "import_limit_kw": 200},
            "storage": [{"name": "store", "charge_kw": 10, "discharge_kw": 10, "e_max_kwh": [10, 4, 4, 4], "e_initial_kwh": 10}],
            "loads": [{"name": "town", "p_kw": [20, 21, 22, 23]}]
            """,
            steps: 4,
            horizon: 3,
            forecast
        );
        Assert.That(run.Power("store")[..2], Is.EqualTo(new[] { 0.0, 6 }));
        Assert.That(run.CheckAsOneHorizon().Violations, Is.Empty);
    }

    [TestCase(4, 7, 10)]
    [TestCase(7, 7, 30)]
    [TestCase(6, 7, 3)]
    [TestCase(0, 7, 10)]
    public void A_car_gets_what_it_wants_with_one_part_step_at_most(double leastKw, double mostKw, double energyKwh)
    {
        ClosedLoop run = ClosedLoop.Run(
            Market
                + $$""", "vehicles": [{"name": "car", "arrive_minute": 0, "depart_minute": 600, "energy_kwh": {{energyKwh}}, "p_min_kw": {{leastKw}}, "p_max_kw": {{mostKw}}}]""",
            steps: 10
        );
        Assert.That(run.Power("car").Sum(), Is.EqualTo(energyKwh));
        Assert.That(run.CheckAsOneHorizon().Violations, Is.Empty);
    }

    [Test]
    public void A_cars_shortfall_is_charged_once_when_it_leaves()
    {
        ClosedLoop run = ClosedLoop.Run(
            """
            "grid": {"import_price": 0, "import_limit_kw": 2},
            "vehicles": [{"name": "car", "arrive_minute": 0, "depart_minute": 180, "energy_kwh": 10, "p_max_kw": 7}]
            """,
            steps: 5
        );
        Assert.That(run.Steps.Select(step => step.Report.Objective), Is.EqualTo(new[] { 0.0, 0, 8, 0, 0 }));
        Assert.That(run.Summary.VehicleShortfallKwh, Is.EqualTo(4.0));
    }

    [Test]
    public void An_appliance_that_no_longer_fits_starts_at_once()
    {
        Appliance late = new()
        {
            Name = "kiln",
            ProfileKw = [1, 2, 3],
            EarliestMinute = -60,
            DeadlineMinute = 120,
        };
        Appliance resumed = (Appliance)late.Control().Resume(null, new() { StepMinutes = 60, HorizonSteps = 2 });
        Assert.That((resumed.EarliestMinute, resumed.DeadlineMinute), Is.EqualTo((0.0, 180.0)));
    }

    [Test]
    public void A_target_out_of_reach_steers_the_plans_but_is_no_emergency_and_no_cost()
    {
        ClosedLoop run = ClosedLoop.Run(
            """
            "grid": {"import_price": 0.1, "import_limit_kw": 100},
            "storage": [{"name": "store", "charge_kw": 10, "discharge_kw": 10, "e_max_kwh": 100, "e_initial_kwh": 0, "e_min_kwh": [0, 60, 60], "e_final_kwh": 90}]
            """,
            steps: 3
        );
        Assert.That(run.Power("store"), Is.All.EqualTo(-10.0));
        Assert.That(run.Summary.TotalCost, Is.EqualTo(3.0));
        Assert.That(run.Summary.Emergencies, Is.Zero);
    }

    [TestCase("2026-01-01T00:00", 5)]
    [TestCase("2026-01-01T02:00", 7)]
    public void Persistence_begins_from_the_row_before_the_start_or_else_the_first(string start, double expectedKw)
    {
        MicrogridCase site = ClosedLoop.Hourly(
            """ "start": "2026-01-01T00:00", "loads": [{"name": "town", "p_kw": [5, 7, 9]}] """
        );
        SimulationOptions options = new() { Steps = 1, Forecast = "persistence" };
        CaseTimeline timeline = new(site, Timestamp.Parse(start));
        Assert.That(
            new SimulatedForecasts(site, timeline, options, null).Forecast(timeline.Window(0, 1)).Loads[0].PKw[0],
            Is.EqualTo(expectedKw)
        );
    }
}
