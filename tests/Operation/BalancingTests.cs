namespace MicrogridEngine.Tests.Operation;

[DefaultFloatingPointTolerance(1e-5)]
public sealed class BalancingTests
{
    private const string TwoUnits = """
        "generators": [{"name": "base", "p_max_kw": 100, "cost_per_kwh": 0.3, "initial": {"on": true}},
                       {"name": "peak", "p_min_kw": 10, "p_max_kw": 50, "cost_per_kwh": 0.5, "start_cost": 1}]
        """;

    [Test]
    public void Commitments_stay_while_shedding_can_cover_the_error()
    {
        ClosedLoop run = ClosedLoop.Run(
            TwoUnits + """, "loads": [{"name": "town", "kind": "interruptible", "p_kw": [80, 130, 130]}]""",
            steps: 3
        );
        Assert.That(run.Power("peak"), Is.EqualTo(new[] { 0.0, 0, 30 }));
        Assert.That(run.Summary.ShedKwh, Is.EqualTo(30.0));
        Assert.That(run.Summary.Emergencies, Is.Zero);
        Assert.That(run.Summary.GenerationCost, Is.EqualTo((280 * 0.3) + 15));
        Assert.That(run.Summary.TotalCost, Is.EqualTo((280 * 0.3) + 15 + 1 + 60));
    }

    [Test]
    public void A_unit_is_started_before_critical_load_is_shed_and_only_the_loss_is_an_emergency()
    {
        ClosedLoop run = ClosedLoop.Run(
            TwoUnits + """, "loads": [{"name": "town", "p_kw": [80, 130, 170, 90, 90]}]""",
            steps: 5
        );
        Assert.That(run.Power("town"), Is.EqualTo(new[] { 80.0, 130, 150, 90, 90 }));
        Assert.That(run.Steps.Select(step => step.Emergency), Is.EqualTo(new[] { false, false, true, false, false }));
        Assert.That(
            (run.Summary.UnservedKwh, run.Summary.Emergencies, run.Summary.UnplannedStarts),
            Is.EqualTo((20.0, 1, 1))
        );
    }

    [Test]
    public void A_start_that_still_loses_critical_load_is_an_emergency()
    {
        ClosedLoop run = ClosedLoop.Run(TwoUnits + """, "loads": [{"name": "town", "p_kw": [80, 170]}]""", steps: 2);
        Assert.That((run.Summary.Emergencies, run.Summary.UnplannedStarts), Is.EqualTo((1, 0)));
        Assert.That(run.Steps[1].Event!.Actions, Is.EqualTo("ran 'peak'; shed 20 kW of critical load"));
    }

    [Test]
    public void An_emergency_stops_a_unit_whose_least_power_has_nowhere_to_go()
    {
        ClosedLoop run = ClosedLoop.Run(TwoUnits + """, "loads": [{"name": "town", "p_kw": [130, 4]}]""", steps: 2);
        Assert.That(run.Power("peak"), Is.EqualTo(new[] { 30.0, 0 }));
        Assert.That(run.Steps[1], Has.Property("Emergency").True.And.Property("Report").Property("Violations").Empty);
    }

    [Test]
    public void A_plan_with_no_time_does_not_stop_the_run()
    {
        ClosedLoop run = ClosedLoop.Run(
            TwoUnits + """, "loads": [{"name": "town", "p_kw": 120}]""",
            steps: 3,
            solve: ClosedLoop.Exact with
            {
                TimeLimitSeconds = 1e-9,
            }
        );
        Assert.That(run.Power("town"), Is.All.EqualTo(120.0));
        Assert.That(run.Summary.DeadlineMisses, Is.EqualTo(3));
    }

    [TestCase("[0.3, 0.1, 0.3]", new[] { 0.0, -30, 0 })]
    [TestCase("[0.3, 0.3, 0.1]", new[] { 0.0, 0, -30 })]
    public void A_store_filling_for_a_target_keeps_filling_through_an_error(string prices, double[] expectedKw)
    {
        ClosedLoop run = ClosedLoop.Run(
            $$"""
            "grid": {"import_price": {{prices}}, "import_limit_kw": 100},
            "storage": [{"name": "store", "charge_kw": 50, "discharge_kw": 50, "e_max_kwh": 100, "e_initial_kwh": 0, "e_min_kwh": [0, 0, 30]}],
            "loads": [{"name": "town", "p_kw": [0, 7, 0]}]
            """,
            steps: 3
        );
        Assert.That(run.Power("store"), Is.EqualTo(expectedKw));
    }

    [TestCase(0.1, 10)]
    [TestCase(0.9, 0)]
    public void An_error_falls_on_the_store_only_if_the_plan_valued_its_energy_below_the_import(
        double endValue,
        double dischargeKw
    )
    {
        ClosedLoop run = ClosedLoop.Run(
            $$"""
            "grid": {"import_price": 0.3, "import_limit_kw": 100},
            "storage": [{"name": "store", "charge_kw": 0, "discharge_kw": 50, "e_max_kwh": 100, "e_initial_kwh": 90, "end_value_per_kwh": {{endValue}}}],
            "loads": [{"name": "town", "p_kw": [1, 10, 1]}]
            """,
            steps: 2
        );
        Assert.That(run.Power("store")[1], Is.EqualTo(dischargeKw));
        Assert.That(run.Summary.TotalCost, Is.EqualTo(dischargeKw > 0 ? 0 : 3.3));
    }

    [TestCase("perfect", 0)]
    [TestCase("perfect", 0.5)]
    [TestCase("persistence", 0)]
    [TestCase("persistence", 0.5)]
    public void Surplus_is_stored_now_rather_than_curtailed(string forecast, double penalty)
    {
        ClosedLoop run = ClosedLoop.Run(
            $$"""
            "penalties": {"renewable_per_kwh": {{penalty}}},
            "storage": [{"name": "store", "charge_kw": 20, "discharge_kw": 20, "e_max_kwh": 50, "e_initial_kwh": 0}],
            "renewables": [{"name": "sun", "p_kw": [40, 41, 42, 43, 44, 45, 46, 47, 48]}], "loads": [{"name": "town", "p_kw": 10}]
            """,
            steps: 4,
            horizon: 5,
            forecast
        );
        Assert.That(run.Power("store"), Is.EqualTo(new[] { -20.0, -20, -10, 0 }));
        Assert.That(run.Summary.StoredChangeKwh, Is.EqualTo(50.0));
        Assert.That(run.Summary.CurtailedKwh, Is.EqualTo(166.0 - 40 - 50));
    }

    [Test]
    public void Room_that_the_plan_needs_later_is_not_filled_with_surplus()
    {
        ClosedLoop run = ClosedLoop.Run(
            """
            "grid": {"schedule_kw": [0, 15]}, "renewables": [{"name": "sun", "p_kw": [30, 0]}],
            "storage": [{"name": "store", "charge_kw": 20, "discharge_kw": 20, "e_max_kwh": 20, "e_initial_kwh": 0}]
            """,
            steps: 2,
            forecast: "perfect"
        );
        Assert.That(run.Power("store"), Is.EqualTo(new[] { -5.0, -15 }));
    }

    [Test]
    public void A_unit_ramps_down_ahead_of_its_planned_stop_despite_errors()
    {
        ClosedLoop run = ClosedLoop.Run(
            """
            "grid": {"import_price": [0.5, 0.5, 0.5, -5, -5], "import_limit_kw": 500},
            "generators": [{"name": "unit", "p_min_kw": 30, "p_max_kw": 120, "cost_per_kwh": 0.3, "ramp_kw_per_minute": 0.5, "initial": {"on": true, "p_kw": 120}}],
            "loads": [{"name": "town", "p_kw": [200, 201, 202, 203, 204]}]
            """,
            steps: 5,
            horizon: 4
        );
        Assert.That(run.Power("unit"), Is.EqualTo(new[] { 90.0, 60, 30, 0, 0 }));
    }

    [Test]
    public void Load_is_not_shed_to_stay_on_course_for_a_stop()
    {
        ClosedLoop run = ClosedLoop.Run(
            """
            "grid": {"import_price": [0.5, 0.5, -5], "import_limit_kw": [30, 30, 500]},
            "generators": [{"name": "unit", "p_min_kw": 30, "p_max_kw": 120, "cost_per_kwh": 0.3, "ramp_kw_per_minute": 0.5, "initial": {"on": true, "p_kw": 60}}],
            "loads": [{"name": "town", "kind": "interruptible", "p_kw": [60, 80, 80]}]
            """,
            steps: 2
        );
        Assert.That(run.Power("town"), Is.EqualTo(new[] { 60.0, 80 }));
    }
}
