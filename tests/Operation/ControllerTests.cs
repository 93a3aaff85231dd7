using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Operation;

[DefaultFloatingPointTolerance(1e-5)]
public sealed class ControllerTests : Workspace
{
    private const string Units = """
        "generators": [{"name": "base", "p_min_kw": 10, "p_max_kw": 100, "cost_per_kwh": 0.3, "min_down_minutes": 180, "initial": {"on": true}},
                       {"name": "peak", "p_min_kw": 10, "p_max_kw": 100, "cost_per_kwh": 0.5}],
        "loads": [{"name": "town", "p_kw": 50}]
        """;

    private const string Arbitrage = """
        "grid": {"import_price": [0.1, 0.5, 0.2, 0.2, 0.2, 0.2], "import_limit_kw": 200}, "loads": [{"name": "town", "p_kw": 50}],
        "storage": [{"name": "store", "charge_kw": 30, "discharge_kw": 30, "e_min_kwh": 10, "e_max_kwh": 100, "e_initial_kwh": 10}]
        """;

    private const string Market = """ "grid": {"import_price": 0.2, "import_limit_kw": 200} """;

    [Test]
    public void A_tripped_generator_is_reported_and_rests_for_its_minimum_down_time_skipped_steps_included()
    {
        Step(Units, 0);
        ControlAnswer tripped = Step(Units, 1, """ "devices": {"base": {"on": 0}} """);
        Assert.That(tripped.Warnings, Has.One.Contains("'base'").And.Some.Contains("tripped"));
        Assert.That(tripped.Setpoints["peak"], Is.EqualTo(new Setpoint(50, 0, true, null)));
        Assert.That(
            (Step(Units, 3).Setpoints["base"].On, Step(Units, 4).Setpoints["base"].On),
            Is.EqualTo((false, true))
        );
    }

    [TestCase("", 30, false)]
    [TestCase(""" "start": "2026-03-01T01:00", """, 20, true)]
    public void A_fixed_start_does_not_stop_the_clock(string ownStart, double expectedKw, bool warns)
    {
        File.WriteAllText(
            "site.json",
            $$"""{{{ownStart}} "step_minutes": 60, "horizon_steps": 1, {{Market}}, "loads": [{"name": "town", "p_kw": [10, 20, 30]}]}"""
        );
        Outcome[] outcomes = [StepAt("01:00"), StepAt("02:00")];

        Assert.That(
            outcomes.Select(outcome =>
                (outcome.Code, outcome.Errors.Contains("--start is not used", StringComparison.Ordinal))
            ),
            Is.All.EqualTo((0, warns))
        );
        Assert.That((string?)Json("answer.json")["time"], Is.EqualTo("2026-03-01T02:00:00"));
        Assert.That((double)Json("answer.json")["setpoints"]!["town"]!["p_kw"]!, Is.EqualTo(expectedKw));

        static Outcome StepAt(string clock)
        {
            File.WriteAllText("now.json", $$"""{"time": "2026-03-01T{{clock}}"}""");
            return Microgrid(
                "step site.json --state state.json --start 2026-03-01T00:00 --measured now.json --out answer.json"
            );
        }
    }

    [Test]
    public void An_outage_holds_until_it_is_measured_otherwise()
    {
        string site = $"{Units}, {Market}";
        Step(site, 0, """ "grid": {"connected": 0}, "devices": {"base": {"available": 0}} """);
        Assert.That(Step(site, 9).Setpoints["peak"].PKw, Is.EqualTo(50.0));
        Assert.That(
            Step(site, 10, """ "devices": {"base": {"available": 1}} """).Setpoints["base"].PKw,
            Is.EqualTo(50.0)
        );
        Assert.That(Step(site, 11, """ "grid": {"connected": 1} """).Plan.Grid.PKw[0], Is.EqualTo(50.0));
    }

    [TestCase(4, -30, "below its floor")]
    [TestCase(-3, -30, "clipped to 0")]
    [TestCase(130, 30, "above its ceiling")]
    public void Measured_energy_overrides_the_predicted(double kwh, double expectedKw, string warning)
    {
        ControlAnswer answer = Step(Arbitrage, 0, $$""" "devices": {"store": {"e_kwh": {{kwh}} } } """);
        Assert.That((answer.Source, answer.Setpoints["store"].PKw), Is.EqualTo((PlanSource.Solved, expectedKw)));
        Assert.That(answer.Plan.Devices["store"].EKwh[0], Is.EqualTo(Math.Max(kwh, 0) - expectedKw));
        Assert.That(answer.Warnings, Has.One.Contains(warning));
    }

    [TestCase(""" "devices": {} """, "missing")]
    [TestCase(""" "devices": {"town": {"p_kw": null}} """, "missing")]
    [TestCase(""" "devices": {"town": {"p_kw": "unavailable"}} """, "missing")]
    [TestCase(""" "devices": {"town": {"p_kw": 1e300}} """, "missing")]
    [TestCase(""" "devices": {"town": {"p_kw": NaN, "q_kvar": -Infinity}, "NaN": {}} """, "'NaN': is measured")]
    [TestCase(""" "devices": {"town": {"pkw": 20}} """, "nearest known one is 'p_kw'")]
    [TestCase(""" "devices": {"twon": {"p_kw": 20}} """, "no such device")]
    [TestCase(""" "time": "2026-01-01T00:00", "devices": {"town": {"p_kw": 20}} """, "stale")]
    [TestCase(""" "devices": {"town": {"p_kw": 20, "time": "2025-12-31T09:00"}} """, "stale")]
    public void A_measurement_that_is_missing_or_stale_falls_back_on_its_forecast(string fields, string warning)
    {
        Step(Units, 0, """ "devices": {"town": {"p_kw": "70"}} """);
        ControlAnswer answer = Step(Units, 1, fields);
        Assert.That(answer.Plan.Devices["base"].PKw, Is.All.EqualTo(70.0));
        Assert.That(answer.Warnings, Has.Some.Contains(warning));
    }

    [TestCase(""" "p_kw": 20 """, 90)]
    [TestCase(""" "p_kw": 12 """, 12)]
    [TestCase(""" "p_kw": 20, "available_kw": 45 """, 45)]
    public void A_renewable_held_at_its_limit_does_not_drag_its_forecast_down(string sun, double expectedKw)
    {
        const string Site =
            Market + """, "renewables": [{"name": "sun", "p_kw": 100}], "loads": [{"name": "town", "p_kw": 50}]""";
        Assert.That(
            Step(Site, 0, """ "devices": {"sun": {"p_kw": 90}, "town": {"p_kw": 20}} """).Setpoints["sun"].LimitKw,
            Is.EqualTo(20.0)
        );
        Assert.That(
            Step(Site, 1, $$""" "devices": {"sun": { {{sun}} }, "town": {"p_kw": 150} } """).Setpoints["sun"],
            Is.EqualTo(new Setpoint(expectedKw, 0, null, null))
        );
    }

    [Test]
    public void The_present_is_measured_and_the_rest_comes_from_a_file_then_the_case()
    {
        ClosedLoop
            .Hourly(
                Market + """, "start": "2026-01-01T00:00", "loads": [{"name": "town", "p_kw": [1, 2, 3]}]""",
                horizon: 4
            )
            .Save("site.json");
        File.WriteAllText("mine.csv", "time,town\n2026-01-01T00:00,10\n2026-01-01T01:00,20\n");
        File.WriteAllText("now.json", """{"time": "2026-01-01T00:02:10", "devices": {"town": {"p_kw": 7}}}""");
        Succeeds("step site.json --state state.json --measured now.json --forecast-file mine.csv --out answer.json");
        Assert.That(Schedule.Load("answer.json").Devices["town"].PKw, Is.EqualTo(new[] { 7.0, 20, 3, 7 }));
        Assert.That(
            ((string[])["time", "valid_until", "source", "status"]).Select(field =>
                (string?)Json("answer.json")[field]
            ),
            Is.EqualTo(new[] { "2026-01-01T00:00:00", "2026-01-01T01:00:00", "solved", "optimal" })
        );
    }

    [Test]
    public void With_no_time_the_last_plan_is_shifted_until_it_runs_out()
    {
        Step(Arbitrage, 0);
        ControlAnswer[] answers =
        [
            .. Enumerable
                .Range(1, 3)
                .Select(hour =>
                    Step(Arbitrage, hour, hour == 2 ? """ "devices": {"town": {"p_kw": 60}} """ : "", seconds: 0)
                ),
        ];
        Assert.That(
            answers.Select(answer => answer.Source),
            Is.EqualTo(new[] { PlanSource.Shifted, PlanSource.Shifted, PlanSource.Emergency })
        );
        Assert.That(answers.Select(answer => answer.Setpoints["store"].PKw), Is.EqualTo(new[] { 30.0, 0, 0 }));
        Assert.That(
            answers.Select(answer => answer.Plan.Grid.PKw),
            Is.EqualTo(new double[][] { [20, 50, 50], [60, 60, 60], [60, 60, 60] })
        );
        Assert.That(answers[2].Event?.Cause, Is.EqualTo("deadline"));
    }

    [Test]
    public void A_shifted_plan_does_not_count_on_a_unit_that_has_tripped()
    {
        Step(Units, 0);
        ControlAnswer answer = Step(Units, 1, """ "devices": {"base": {"on": 0}} """, seconds: 0);
        Assert.That(
            (answer.Source, answer.Setpoints["base"].On, answer.Setpoints["peak"].PKw),
            Is.EqualTo((PlanSource.Shifted, false, 50.0))
        );
        Assert.That(answer.Event, Is.Null);
        Assert.That(answer.Warnings, Has.One.Contains("An unplanned start: the set-points run 'peak'"));
    }

    [Test]
    public void A_load_beyond_supply_gets_an_emergency_plan_and_the_next_step_is_ordinary()
    {
        ControlAnswer spike = Step(Units, 0, """ "devices": {"town": {"p_kw": 260}} """),
            after = Step(Units, 1, """ "devices": {"town": {"p_kw": 40}} """);
        Assert.That(
            (spike.Source, spike.Setpoints["town"].LimitKw, spike.Event!.Cause, spike.Event.UnservedKw),
            Is.EqualTo((PlanSource.Emergency, 200.0, "supply", 60.0))
        );
        Assert.That(
            (after.Source, after.Setpoints["base"].PKw, after.Event),
            Is.EqualTo((PlanSource.Solved, 40.0, (EmergencyEvent?)null))
        );
    }

    [Test]
    public void Every_rule_holds_across_save_and_restore([Values(1, 3)] int horizon, [Values] bool oftenLate)
    {
        ControlAnswer[] answers =
        [
            .. Enumerable
                .Range(0, 10)
                .Select(hour =>
                    Step(CarryTests.EveryKind, hour, horizon: horizon, seconds: oftenLate && hour % 3 > 0 ? 0 : 60)
                ),
        ];
        Schedule ordered = new()
        {
            Grid = new() { PKw = [.. answers.Select(answer => answer.Plan.Grid.PKw[0])], QKvar = [] },
            Devices = answers[0]
                .Setpoints.Keys.ToDictionary(
                    name => name,
                    name => new DeviceSchedule
                    {
                        PKw = [.. answers.Select(answer => answer.Setpoints[name].PKw)],
                        QKvar = [],
                        On = [.. answers.Select(answer => answer.Setpoints[name].On).OfType<bool>()],
                    }
                ),
        };
        Assert.That(Engine.Check(ClosedLoop.Hourly(CarryTests.EveryKind, horizon: 10), ordered).Violations, Is.Empty);
        Assert.That((ordered.Devices["car"].PKw.Sum(), ordered.Devices["kiln"].PKw.Sum()), Is.EqualTo((23.0, 8.0)));
    }

    [TestCase(""" "arrive_minute": 60, "depart_minute": 300 """)]
    [TestCase(""" "departure": "2026-01-01T05:00" """)]
    [TestCase(""" "arrival": "22:00", "departure": "05:00" """)]
    public void A_car_that_is_reported_gets_what_it_wants_in_all(string stay)
    {
        const string Site = Market + """, "start": "2026-01-01T00:00" """;
        Step(Site, 0);
        double first = Step(Site, 1, $$""" "vehicles": [{"name": "car", {{stay}}, "energy_kwh": 10, "p_max_kw": 3}] """)
            .Setpoints["car"]
            .PKw;
        Assert.That(
            first + Enumerable.Range(2, 3).Sum(hour => Step(Site, hour).Setpoints["car"].PKw),
            Is.EqualTo(10.0)
        );
        Assert.That(Step(Site, 5).Setpoints, Is.Empty);
    }

    [Test]
    public void A_stay_can_be_changed_and_a_senseless_one_is_passed_over()
    {
        const string Site =
            Market
            + """, "vehicles": [{"name": "car", "arrive_minute": 0, "depart_minute": 600, "energy_kwh": 30, "p_max_kw": 7}]""";
        Step(Site, 0);
        ControlAnswer answer = Step(
            Site,
            1,
            """ "vehicles": [{"name": "car", "departure": "02:00", "energy_kwh": 5}, {"name": "van", "energy_kwh": 5}] """
        );
        Assert.That(answer.Setpoints["car"].PKw, Is.EqualTo(5.0));
        Assert.That(answer.Warnings, Has.One.Contains("'van': its stay is not used, since departure is missing"));
        Assert.That(Step(Site, 2).Plan.Devices["car"].PKw, Is.All.Zero);
    }

    [Test]
    public void The_case_may_be_edited_between_steps()
    {
        static string Kiln(int earliest) =>
            $$"""{{Market}}, "appliances": [{"name": "kiln", "profile_kw": [4], "earliest_minute": {{earliest}}, "deadline_minute": {{earliest + 60}}}]""";
        Assert.That(Step($"{Units}, {Kiln(0)}", 0).Setpoints["kiln"].PKw, Is.EqualTo(4.0));
        Assert.That(
            Step(Kiln(0), 1).Setpoints.Select(device => (device.Key, device.Value.PKw)),
            Is.EqualTo(new[] { ("kiln", 0.0) })
        );
        Assert.That(Step(Kiln(120), 2).Setpoints["kiln"].PKw, Is.EqualTo(4.0));
    }

    [Test]
    public void Surplus_is_stored_now_and_the_plan_begins_with_the_setpoints()
    {
        ControlAnswer answer = Step(
            """
            "storage": [{"name": "store", "charge_kw": 20, "discharge_kw": 20, "e_max_kwh": 30, "e_initial_kwh": 0}],
            "renewables": [{"name": "sun", "p_kw": 50}], "loads": [{"name": "town", "p_kw": 10}]
            """,
            0
        );
        Assert.That(
            (answer.Setpoints["store"].PKw, answer.Plan.Devices["store"].PKw[0], answer.Setpoints["sun"].LimitKw),
            Is.EqualTo((-20.0, -20.0, 30.0))
        );
    }

    [Test]
    public void The_same_call_again_returns_the_stored_answer_and_an_earlier_step_is_refused()
    {
        string first = Step(Arbitrage, 1).ToJson(),
            state = File.ReadAllText("state.json");
        Assert.That(Step(Arbitrage, 1.5).ToJson(), Is.EqualTo(first));
        Assert.That(
            () => Step(Arbitrage, 0),
            Throws.TypeOf<InputException>().With.Message.Contains("earlier than the last step")
        );
        Assert.That(File.ReadAllText("state.json"), Is.EqualTo(state));
    }

    [Test]
    public async Task Calls_at_once_take_turns_and_advance_once()
    {
        Step(Arbitrage, 0);
        ControlAnswer[] answers = await Task.WhenAll(
            Enumerable
                .Range(0, 6)
                .Select(caller =>
                    Task.Factory.StartNew(
                        () => Step(Arbitrage, 1, $$""" "devices": {"town": {"p_kw": {{50 + caller}} } } """),
                        CancellationToken.None,
                        TaskCreationOptions.LongRunning,
                        TaskScheduler.Default
                    )
                )
        );
        Assert.That(answers.Select(answer => answer.Plan.Grid.PKw[0]), Is.EqualTo(Enumerable.Range(20, 6)));
        Assert.That(Json("state.json")["histories"]!["town"]!.AsArray(), Has.Count.EqualTo(1));
    }

    [TestCase("\"format\":1", "\"format\":2", "format 2")]
    [TestCase("\"control\":", "\"control\"", "not valid JSON")]
    [TestCase("\"origin\"", "\"other\"", "damaged")]
    [TestCase("\"kind\":\"storage\"", "\"kind\":\"boiler\"", "damaged")]
    [TestCase("\"e_kwh\":40", "\"e_kwh\":-40", "damaged")]
    [TestCase("\"p_kw\":[80,", "\"p_kw\":[", "damaged")]
    [TestCase("valid_until", "until", "damaged")]
    public void A_damaged_state_is_an_error_and_is_never_overwritten(string sound, string damaged, string message)
    {
        Step(Arbitrage, 0);
        string state = File.ReadAllText("state.json").Replace(sound, damaged, StringComparison.Ordinal);
        File.WriteAllText("state.json", state);
        Assert.That(
            () => Step(Arbitrage, 0),
            Throws.TypeOf<InputException>().With.Message.StartsWith("state.json").And.Message.Contains(message)
        );
        Assert.That(File.ReadAllText("state.json"), Is.EqualTo(state));
    }

    [Test]
    public void The_hour_that_the_clocks_repeat_is_two_steps()
    {
        Controller controller = new(
            ClosedLoop.Hourly(Market + """, "time_zone": "Europe/Berlin" """) with
            {
                StepMinutes = 30,
            }
        );
        Assert.That(
            ((string[])["02:10", "02:40", "02:10", "02:40", "03:00"]).Select(clock =>
                controller.Step(time: Timestamp.Parse($"2026-10-25T{clock}")).Time.ToString()[11..]
            ),
            Is.EqualTo(
                new[] { "02:00:00+02:00", "02:30:00+02:00", "02:00:00+01:00", "02:30:00+01:00", "03:00:00+01:00" }
            )
        );
    }

    [Test]
    public void A_load_with_a_nominal_number_is_forecast_from_days_of_its_measurements()
    {
        static double Town(int hour) => 50 + (20 * Math.Sin(hour * Math.PI / 12));
        Controller controller = new(
            ClosedLoop.Hourly(Market + """, "loads": [{"name": "town", "p_kw": 1, "q_kvar": 0.5}]""", horizon: 4)
        );
        ControlAnswer last = Enumerable
            .Range(0, 120)
            .Where(hour => hour != 30)
            .Select(hour =>
                controller.Step(
                    new()
                    {
                        Time = new(new DateTime(2026, 1, 1).AddHours(hour)),
                        Devices = new Dictionary<string, DeviceMeasurement> { ["town"] = new() { PKw = Town(hour) } },
                    }
                )
            )
            .ToArray()[^1];
        Assert.That(last.Plan.Devices["town"].PKw, Is.EqualTo(Enumerable.Range(119, 4).Select(Town)).Within(1));
        Assert.That(last.Plan.Devices["town"].QKvar, Is.EqualTo(last.Plan.Devices["town"].PKw.Select(kw => kw / 2)));
    }

    /// <summary>Each step is a new controller's, so all that it knows has been through the state file.</summary>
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
        ).Step(Measurements.Parse($"{{{measured}}}"), new Timestamp(new DateTime(2026, 1, 1).AddHours(hour)));
}
