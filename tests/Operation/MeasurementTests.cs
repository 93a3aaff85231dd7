using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Operation;

/// <summary>A live controller believes what it is told, or says why it does not.</summary>
[DefaultFloatingPointTolerance(1e-5)]
public sealed class MeasurementTests : Workspace
{
    private const string Market = """ "grid": {"import_price": 0.2, "import_limit_kw": 200} """;

    private const string Car =
        Market
        + """
            , "vehicles": [{"name": "car", "arrive_minute": 0, "depart_minute": 240, "energy_kwh": 20, "p_max_kw": 5}]
            """;

    private const string Standby =
        Market
        + """
            , "generators": [{"name": "diesel", "p_min_kw": 10, "p_max_kw": 100, "cost_per_kwh": 0.5, "min_up_minutes": 120}],
            "loads": [{"name": "town", "p_kw": 50}]
            """;

    private const string Kiln = """
        "grid": {"import_price": [0.1, 0.1, 0.2, 0.2, 0.05, 0.05, 0.5, 0.5, 0.5], "import_limit_kw": 200},
        "appliances": [{"name": "kiln", "profile_kw": [4, 3], "earliest_minute": 0, "deadline_minute": 360}]
        """;

    private const string EveryKind = """
        "grid": {"import_price": [0.5, 0.9, 0.9], "import_limit_kw": 200},
        "generators": [{"name": "diesel", "p_max_kw": 10, "cost_per_kwh": 0.1, "ramp_kw_per_minute": 0.1, "initial": {"on": true}}],
        "storage": [{"name": "store", "charge_kw": 5, "discharge_kw": 5, "e_max_kwh": 90, "e_initial_kwh": 50}],
        "renewables": [{"name": "sun", "p_kw": 8}], "loads": [{"name": "town", "p_kw": 50}],
        "vehicles": [{"name": "car", "arrive_minute": 0, "depart_minute": 60, "energy_kwh": 3, "p_max_kw": 5}],
        "appliances": [{"name": "kiln", "profile_kw": [4], "earliest_minute": 0, "deadline_minute": 180}],
        "thermal_loads": [{"name": "room", "p_max_kw": 9, "cop": 1, "capacity_kwh_per_c": 2, "loss_kw_per_c": 0.2,
            "ambient_c": 0, "t_initial_c": 20, "t_min_c": 20, "t_max_c": 22}]
        """;

    [Test]
    public void Every_field_on_every_kind_changes_the_plan_or_is_warned_of(
        [Values("diesel", "store", "sun", "town", "car", "kiln", "room")] string device
    )
    {
        ControlAnswer plain = Answer("");
        string[] readings =
        [
            "\"p_kw\": 0",
            "\"q_kvar\": 2",
            "\"available_kw\": 1",
            "\"e_kwh\": 1",
            "\"temperature_c\": 5",
            "\"on\": 0",
            "\"available\": 0",
        ];

        // An appliance that has not started is rightly off.
        foreach (
            string reading in readings.Select(given =>
                device == "kiln" && !given.Contains("avail") ? given.Replace('0', '1') : given
            )
        )
        {
            ControlAnswer answer = Answer(reading);
            bool isWarnedOf = answer
                .Warnings.Except(plain.Warnings)
                .Any(warning => warning.StartsWith($"'{device}':", StringComparison.Ordinal));
            bool hasEffect = answer.Setpoints.Any(setpoint => setpoint.Value != plain.Setpoints[setpoint.Key]);
            Assert.That(isWarnedOf || hasEffect, reading);
        }

        ControlAnswer Answer(string reading) =>
            new Controller(ClosedLoop.Hourly(EveryKind, 3), new() { Solve = ClosedLoop.Exact }).Step(
                Measurements.Parse($$"""{"devices": {"{{device}}": { {{reading}} } } }"""),
                At(0)
            );
    }

    [Test]
    public void A_device_that_is_unavailable_is_given_nothing_until_it_is_back(
        [Values("diesel", "store", "sun", "car", "kiln", "room")] string device,
        [Values(60, 0)] double seconds
    )
    {
        Step(EveryKind, 0);
        ControlAnswer without = Step(EveryKind, 0.1, $$""" "devices": {"{{device}}": {"available": 0} } """, seconds);
        Assert.That(without.Plan.Devices[device].PKw, Is.All.Zero);
        Assert.That(Step(EveryKind, 0.2).Plan.Devices[device].PKw, Is.All.Zero);
        Assert.That(
            Step(EveryKind, 0.3, $$""" "devices": {"{{device}}": {"available": 1} } """).Plan.Devices[device].PKw.Sum(),
            Is.Positive
        );
    }

    [TestCase(""" "grid": {"q_kvar": 3} """, "'q_kvar', which is not used")]
    [TestCase(""" "grid": {"p_kw": 3} """, "no demand charge")]
    [TestCase(""" "grid": {"connected": 1} """, "has no grid")]
    [TestCase(""" "grid": {"peak_so_far_kw": 3} """, "no demand_charge_per_kw")]
    [TestCase(""" "devices": {"town": {"p_kw": 0, "q_kvar": 1e300}} """, "q_kvar is not used")]
    public void A_reading_with_no_use_is_warned_of(string fields, string warning) =>
        Assert.That(
            Step(""" "loads": [{"name": "town", "p_kw": 0}] """, 0, fields).Warnings,
            Has.One.Contains(warning)
        );

    [Test]
    public void A_known_car_that_comes_early_is_charged_and_its_own_stay_follows()
    {
        const string Site =
            Market
            + """
                , "vehicles": [{"name": "car", "arrive_minute": 180, "depart_minute": 300, "energy_kwh": 20, "p_max_kw": 11}]
                """;
        double first = Step(Site, 0, """ "vehicles": [{"name": "car", "energy_kwh": 10, "departure": "02:00"}] """)
            .Setpoints["car"]
            .PKw;
        Assert.That(first + Step(Site, 1).Setpoints["car"].PKw, Is.EqualTo(10.0));
        Assert.That(Step(Site, 2).Plan.Devices["car"].PKw.Sum(), Is.EqualTo(20.0));
    }

    [TestCase(0, "shortfall of 20 kWh")]
    [TestCase(2, "shortfall of 12 kWh")]
    [TestCase(5, null)]
    public void A_car_gets_what_it_is_measured_to_draw(double kw, string? warning)
    {
        Step(Car, 0);
        ControlAnswer[] answers =
        [
            .. Enumerable.Range(1, 4).Select(hour => Step(Car, hour, $$""" "devices": {"car": {"p_kw": {{kw}} } } """)),
        ];
        Assert.That(answers[^1].Warnings, warning is null ? Has.None.Contains("'car'") : Has.One.Contains(warning));
        Assert.That(
            (double)Json("state.json")["control"]!["devices"]!["car"]!["remaining_kwh"]!,
            Is.EqualTo(20 - (4 * kw))
        );
    }

    [Test]
    public void An_appliance_runs_on_if_it_is_found_running_and_is_planned_again_if_it_did_not_start()
    {
        Assert.That(Step(Kiln, 0).Setpoints["kiln"].PKw, Is.EqualTo(4.0));
        Assert.That(
            Step(Kiln, 1, """ "devices": {"kiln": {"on": 0}} """, horizon: 5).Plan.Devices["kiln"].PKw,
            Is.EqualTo(new[] { 0.0, 0, 0, 4, 3 })
        );
        Assert.That(
            Step(Kiln, 2, """ "devices": {"kiln": {"p_kw": 4}} """, horizon: 5).Plan.Devices["kiln"].PKw,
            Is.EqualTo(new[] { 4.0, 3, 0, 0, 0 })
        );
        Assert.That(Step(Kiln, 2.5, horizon: 5).Plan.Devices["kiln"].PKw, Is.EqualTo(new[] { 4.0, 3, 0, 0, 0 }));
        Assert.That(Step(Kiln, 3).Setpoints["kiln"].PKw, Is.EqualTo(3.0));
    }

    [TestCase(""" "demand_charge_per_kw": 4 """, 0, 90)]
    [TestCase(""" "demand_charge_per_kw": 4 """, 1, 90)]
    [TestCase(""" "demand_charges": [{"per_kw": 4, "interval_minutes": 120}] """, 1, 70)]
    [TestCase(""" "demand_charges": [{"per_kw": 4, "when": [0, 1, 1, 1, 1]}] """, 1, 50)]
    public void A_measured_import_raises_the_peak_of_the_interval_that_it_fell_in(
        string charge,
        int hour,
        double peakKw
    )
    {
        string site =
            $$""" "grid": {"import_price": 0.2, "import_limit_kw": 200, {{charge}} }, "loads": [{"name": "town", "p_kw": 50}] """;
        foreach (int step in Enumerable.Range(0, 3))
        {
            Step(site, step, step == hour ? """ "grid": {"p_kw": 90} """ : "");
        }

        Assert.That(
            (double)
                Json("state.json")["control"]!["devices"]!["grid"]!["meters"]!.AsObject().Single().Value!["peak_kw"]!,
            Is.EqualTo(peakKw)
        );
    }

    [Test]
    public void Noons_sun_is_not_planned_at_midnight_nor_is_yesterdays_forgotten()
    {
        const string Site =
            Market + """, "renewables": [{"name": "sun", "p_kw": 0}], "loads": [{"name": "town", "p_kw": 50}]""";
        double[] first =
        [
            .. Step(Site, 12, """ "devices": {"sun": {"p_kw": 6}} """, horizon: 24).Plan.Devices["sun"].PKw,
        ];
        Assert.That(first, Is.EqualTo((double[])[6, 6, 6, 3, .. new double[20]]));
        Assert.That(
            Step(Site, 13, """ "devices": {"sun": {"p_kw": 0}} """, horizon: 24).Plan.Devices["sun"].PKw,
            Is.EqualTo((double[])[.. new double[23], 6])
        );
    }

    [Test]
    public void Noons_sun_does_not_last_through_steps_that_are_skipped_or_not_measured([Values(1, 12)] int hoursApart)
    {
        const string Site =
            Market + """, "renewables": [{"name": "sun", "p_kw": 0}], "loads": [{"name": "town", "p_kw": 50}]""";
        Step(Site, 12, """ "devices": {"sun": {"p_kw": 6}} """);
        ControlAnswer[] later =
        [
            .. Enumerable.Range(1, 12 / hoursApart).Select(call => Step(Site, 12 + (call * hoursApart))),
        ];
        Assert.That(later[^1].Plan.Devices["sun"].PKw, Is.All.LessThan(0.01));
    }

    [Test]
    public void An_outage_within_a_step_gets_a_new_plan_that_keeps_what_was_measured_before()
    {
        Step(Standby, 0, """ "devices": {"town": {"p_kw": 70}} """);
        ControlAnswer island = Step(Standby, 0.1, """ "grid": {"connected": 0} """);
        Assert.That(island.Plan.Devices["diesel"].PKw, Is.All.EqualTo(70.0));
        Assert.That(Step(Standby, 0.2, """ "grid": {"connected": 0} """).ToJson(), Is.EqualTo(island.ToJson()));

        // The start that was ordered holds the unit on, although the grid is back.
        Assert.That(
            Step(Standby, 0.3, """ "grid": {"connected": 1} """).Plan.Devices["diesel"].On,
            Is.EqualTo(new[] { true, true, false })
        );
        Assert.That(Json("state.json")["histories"]!["town"]!.AsArray(), Has.Count.EqualTo(1));
    }

    [Test]
    public void A_step_that_is_planned_again_is_counted_once()
    {
        Assert.That(States(calls: 3), Is.EqualTo(States(calls: 1)));

        static string[] States(int calls)
        {
            File.Delete("state.json");
            return
            [
                .. Enumerable
                    .Range(0, 2)
                    .Select(hour =>
                    {
                        foreach (int call in Enumerable.Range(0, calls).Reverse())
                        {
                            Step(EveryKind, hour, $$""" "devices": {"town": {"p_kw": {{50 + call}} } } """);
                        }

                        return $"{Json("state.json")["control"]!["devices"]} {Json("state.json")["histories"]}";
                    }),
            ];
        }
    }

    [TestCase(320_000)]
    [TestCase(5)]
    [TestCase(320_000, 320_001, 400_000, 500_000, 600_000, 700_000)]
    public void A_wild_time_leaves_no_trace(params int[] wildHours)
    {
        const string Town = """ "devices": {"town": {"p_kw": 70}} """,
            Site = Car + """, "loads": [{"name": "town", "p_kw": 50}]""";
        Step(Site, 0, Town);
        Array.ForEach(wildHours, hour => Step(Site, hour, Town));
        Assert.That(Step(Site, 1, Town).Warnings, Has.One.Contains("taken to be wrong"));
        Assert.That((double)Json("state.json")["control"]!["devices"]!["car"]!["remaining_kwh"]!, Is.EqualTo(10.0));
        foreach (int hour in Enumerable.Range(2, 14))
        {
            Assert.That(Step(Site, hour, Town).Warnings, Has.None.Contains("taken to be wrong"));
        }

        Assert.That(Json("state.json")["histories"]!["town"]!.AsArray(), Has.Count.EqualTo(16));
        Assert.That(Json("state.json")["set_aside"], Is.Null);
    }

    [Test]
    public void Control_goes_on_after_a_wild_first_call_and_keeps_its_outage()
    {
        Step(Standby, 320_000, """ "grid": {"connected": 0} """);
        Assert.That(Step(Standby, 0).Setpoints["diesel"].PKw, Is.EqualTo(50.0));
        Assert.That(Step(Standby, 1).Time, Is.EqualTo(At(1)));
    }

    [Test]
    public void The_machines_own_time_is_believed_over_a_last_step_in_its_future()
    {
        Controller controller = new(ClosedLoop.Hourly(Standby + """, "time_zone": "UTC" """));
        controller.Step(
            Measurements.Parse("""{"devices": {"town": {"p_kw": 70}}}"""),
            new(DateTime.UtcNow.AddHours(5))
        );
        controller.Step(time: new(DateTime.UtcNow.AddHours(6)));
        ControlAnswer now = controller.Step();
        Assert.That(now.Warnings, Has.One.Contains("taken to be wrong"));
        Assert.That(now.Setpoints["town"].PKw, Is.EqualTo(70.0), "its history is kept");
    }

    [Test]
    public void A_wild_time_in_the_past_does_not_cost_the_state()
    {
        Step(Car, 0);
        Step(Car, -400_000);
        Step(Car, 1);
        Assert.That(() => Step(Car, -500_000), Throws.TypeOf<InputException>());
        Assert.That(Step(Car, 2).Plan.Devices["car"].PKw.Sum(), Is.EqualTo(10.0));
    }

    [Test]
    public void A_state_that_stays_locked_is_an_error_at_the_deadline()
    {
        Step(Car, 0);
        string state = File.ReadAllText("state.json");
        using FileStream held = new("state.json.lock", FileMode.Open, FileAccess.Read, FileShare.None);
        Assert.That(
            () => Step(Car, 1, seconds: 0.05),
            Throws.TypeOf<IOException>().With.Message.Contains("locked by another call at the deadline")
        );
        Assert.That(File.ReadAllText("state.json"), Is.EqualTo(state));
    }

    private static Timestamp At(double hour) => new(new DateTime(2026, 1, 1).AddHours(hour));

    private static ControlAnswer Step(
        string site,
        double hour,
        string measured = "",
        double seconds = 60,
        int horizon = 3
    ) =>
        new Controller(
            ClosedLoop.Hourly(site, horizon),
            new() { StateFile = "state.json", Solve = ClosedLoop.Exact with { TimeLimitSeconds = seconds } }
        ).Step(Measurements.Parse($"{{{measured}}}"), At(hour));
}
