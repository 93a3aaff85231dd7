using System.Globalization;

namespace MicrogridEngine.Tests.Operation;

/// <summary>The default controller, on sites with an hourly step and a horizon too short to see what matters.</summary>
internal sealed class LookAheadTests
{
    private const int Day = 24;

    [Test]
    public void A_store_with_no_end_value_fills_for_dear_hours_past_the_horizon()
    {
        // 10 kWh at 0.10 serve the evening, and the other 14 hours are bought at 0.10 too.
        ClosedLoop run = Run(Arbitrage(""), Day);

        Assert.That(run.Power("battery")[19..].Sum(), Is.EqualTo(10).Within(1e-6));
        Assert.That(run.Summary.TotalCost, Is.EqualTo(4.8).Within(1e-6));
    }

    [Test]
    public void Auto_means_the_same_as_no_end_value() =>
        Assert.That(
            Run(Arbitrage(""", "end_value_per_kwh": "auto" """), Day).Power("battery"),
            Is.EqualTo(Run(Arbitrage(""), Day).Power("battery"))
        );

    [Test]
    public void An_end_value_of_zero_is_obeyed()
    {
        // Two hours ahead show only one dear hour to fill for.
        ClosedLoop run = Run(Arbitrage(""", "end_value_per_kwh": 0"""), Day);

        Assert.That(run.Power("battery")[19..].Sum(), Is.EqualTo(2).Within(1e-6));
    }

    [Test]
    public void A_surplus_is_stored_early_in_case_the_last_sunny_hour_clouds_over()
    {
        MicrogridCase site = ClosedLoop.Hourly(
            """
            "start": "2026-06-05T09:00", "time_zone": "UTC",
            "grid": {"import_price": 0.3, "export_price": 0.08, "import_limit_kw": 20},
            "storage": [{"name": "battery", "charge_kw": 5, "discharge_kw": 5, "e_initial_kwh": 0, "e_max_kwh": 5,
                "charge_efficiency": 0.95, "discharge_efficiency": 0.95}],
            "renewables": [{"name": "roof", "p_kw": [6, 6, 6, 6, 6, 1, 0, 0, 0, 0]}],
            "loads": [{"name": "house", "p_kw": [1, 1, 1, 1, 1, 1, 2, 2, 2, 2]}]
            """,
            horizon: 10
        );
        File.WriteAllLines(
            "forecast.csv",
            ["time,roof", .. Enumerable.Range(9, 10).Select(hour => $"2026-06-05T{hour:00}:00Z,{(hour < 15 ? 6 : 0)}")]
        );

        ClosedLoop run = ClosedLoop.Run(
            site,
            new() { Steps = 10, SuppliedForecasts = SeriesSet.Load(["forecast.csv"]) }
        );

        Assert.That(run.Power("battery")[0], Is.EqualTo(-5).Within(1e-6));
        Assert.That(run.Summary.TotalCost, Is.EqualTo(-0.604).Within(1e-3));
    }

    [Test]
    public void With_no_history_it_does_as_the_rule_does()
    {
        MicrogridCase site = Home(seed: 1, days: 3);

        Assert.That(
            Run(site, Day - 1, "var").Power("battery"),
            Is.EqualTo(ClosedLoop.Run(site, new() { Steps = Day - 1, Controller = "load-following" }).Power("battery"))
                .Within(1e-6)
        );
    }

    [TestCase("")]
    [TestCase(""", "demand_charge_per_kw": 10""")]
    public void Changing_the_future_changes_no_earlier_set_point(string charge)
    {
        const int Changed = (6 * Day) + 15;
        double[] first = Run(Home(seed: 1, days: 9, charge), 8 * Day, "var").Power("battery"),
            second = Run(Home(seed: 1, days: 9, charge, otherFrom: Changed), 8 * Day, "var").Power("battery");

        Assert.That(second[..Changed], Is.EqualTo(first[..Changed]));
        Assert.That(second[Changed..], Is.Not.EqualTo(first[Changed..]));
    }

    [Test]
    public void It_beats_every_rule_on_a_home_under_a_demand_charge([Values(2, 3)] int seed)
    {
        MicrogridCase site = Home(seed, days: 32, """, "demand_charge_per_kw": 10""");
        SimulationOptions options = new() { Steps = 30 * Day };
        StoredEnergyPrice price = StoredEnergyPrice.Of(site, options);
        double[] costs =
        [
            .. ControlLoop.Controllers.Select(controller =>
                price.AdjustedCost(new Simulation(site, options with { Controller = controller }).Run())
            ),
        ];

        Assert.That(costs[0], Is.LessThan(costs[1..].Min()));
    }

    [TestCase("")]
    [TestCase(""", "demand_charge_per_kw": 10""")]
    public void A_simulated_store_does_what_its_instruction_says(string charge)
    {
        MicrogridCase site = Home(seed: 4, days: 8, charge);
        CaseTimeline timeline = new(site, inClosedLoop: true);
        SimulationOptions options = new() { Steps = 7 * Day };
        ControlLoop loop = new(timeline, site.HorizonSteps, new(site, timeline, options, null, 0), options);
        ControlState state = ControlState.Initial;

        for (int index = 0; index < options.Steps; index++)
        {
            ControlStep step = loop.Take(index, state, CancellationToken.None)!;
            StoreInstruction told = step.Realised.InstructionFor(step.Case.Storage[0])!;
            (double least, double most) = new StorePhysics(step.Case.Storage[0], 1).PowerRange;
            double netKw = site.Loads[0].PKw[index] - site.Renewables[0].PKw[index];
            double kw = told.SupplyKw is { } supplyKw
                ? Math.Clamp(netKw - supplyKw, told.MinKw, told.MaxKw)
                : told.MinKw;
            kw = Math.Clamp(Math.Max(kw, netKw - told.ImportCapKw ?? kw), least, most);

            Assert.That(step.Realised.Dispatch.Devices["battery"].PKw[0], Is.EqualTo(kw).Within(1e-6), $"step {index}");
            state = step.Next;
        }
    }

    [Test]
    public void Charging_sets_no_peak_for_one_dear_hour()
    {
        ClosedLoop run = Run(Arbitrage("", """, "demand_charge_per_kw": 100, "peak_so_far_kw": 2"""), Day);

        Assert.That(run.Steps.Max(step => step.Dispatch.Grid.PKw[0]), Is.EqualTo(2).Within(1e-6));
    }

    [Test]
    public void A_store_that_fills_from_a_generator_does_not_fill_from_above_the_peak()
    {
        MicrogridCase site = BundledExamples.Load("commercial");
        ClosedLoop run = ClosedLoop.Run(
            site,
            new()
            {
                Steps = 4 * Day,
                Solve = new() { Start = Timestamp.Parse("2020-08-10T22:00") },
            }
        );

        // The load never passes 206 kW on that day, so a higher import can only have been for the battery.
        Assert.That(run.Steps.Max(step => step.Dispatch.Grid.PKw[0]), Is.LessThan(206));
    }

    [Test]
    public void Cars_are_charged_although_one_night_does_not_pay_the_months_demand_charge()
    {
        IEnumerable<string> cars = Enumerable
            .Range(0, 7)
            .Select(day =>
                $$"""
                    {"name": "car{{day}}", "arrive_minute": {{600 + (1440 * day)}}, "depart_minute": {{1080
                        + (1440 * day)}},
                        "energy_kwh": 40, "p_max_kw": 11}
                    """
            );
        MicrogridCase site = ClosedLoop.Hourly(
            $$"""
            "start": "2026-03-01T12:00", "vehicles": [{{string.Join(", ", cars)}}],
            "grid": {"import_price": 0.3, "import_limit_kw": 100, "demand_charge_per_kw": 30}
            """,
            horizon: Day
        );

        // 280 kWh at 0.30, and a peak of 5 kW.
        Assert.That(Run(site, 7 * Day).Summary.TotalCost, Is.EqualTo(84 + 150).Within(1e-3));
    }

    [Test]
    public void A_live_answer_tells_each_store_what_to_do_between_steps()
    {
        MicrogridCase site = Arbitrage("", """, "demand_charge_per_kw": 100, "peak_so_far_kw": 3""");
        ControlAnswer answer = new Controller(site, new() { StateFile = "state.json" }).Step(
            new(),
            Timestamp.Parse("2026-03-02T18:00")
        );
        StoreInstruction told = answer.Setpoints["battery"].Instruction!;

        Assert.That(told.ImportCapKw, Is.EqualTo(3).Within(1e-6));
        Assert.That(answer.Setpoints["battery"].PKw, Is.EqualTo(-1).Within(1e-6));
        Assert.That(answer.Setpoints["house"].Instruction, Is.Null);
    }

    [TestCase(""" "grid": {"import_price": 0.1, "import_limit_kw": 50, "connected": 0}, """, 0)]
    [TestCase("", 5)]
    public void A_generator_runs_where_only_it_can_hold_the_island_or_supply_reactive_power(string grid, int kvar)
    {
        MicrogridCase site = ClosedLoop.Hourly(
            $$"""
            {{grid}}
            "generators": [{"name": "diesel", "p_min_kw": 15, "p_max_kw": 70, "cost_per_kwh": 0.3, "cost_per_hour": 3,
                "q_min_kvar": -30, "q_max_kvar": 30}],
            "storage": [{"name": "battery", "charge_kw": 40, "discharge_kw": 40, "e_initial_kwh": 90, "e_max_kwh": 100,
                "grid_forming": false}],
            "loads": [{"name": "town", "kind": "interruptible", "q_kvar": {{kvar}},
                "p_kw": {{Series(Day, hour => 30 + (hour % 3))}} }]
            """
        );

        Assert.That(Run(site, Day, "var").Summary.ShedKwh, Is.Zero.Within(1e-6));
    }

    [Test]
    public void On_a_new_site_a_spike_is_shaved_and_not_taken_for_the_days_level()
    {
        MicrogridCase site = MicrogridCase.Parse(
            $$"""
            {"step_minutes": 15, "horizon_steps": 16, "start": "2026-03-02T00:00",
            "grid": {"import_price": 0.1, "import_limit_kw": 200, "demand_charge_per_kw": 10, "peak_so_far_kw": 45},
            "storage": [{"name": "battery", "charge_kw": 30, "discharge_kw": 30, "e_initial_kwh": 50, "e_max_kwh": 100}],
            "loads": [{"name": "shop", "p_kw": {{Series(200, step => step is 2 or 3 ? 70 : 30)}} }]}
            """
        );

        Assert.That(Run(site, 8, "var").Steps.Max(step => step.Dispatch.Grid.PKw[0]), Is.LessThan(45 + 1e-6));
    }

    [Test]
    public void A_live_plan_stays_optimal_while_the_store_follows_its_instruction()
    {
        MicrogridCase site = ClosedLoop.Hourly(
            """
            "generators": [{"name": "diesel", "p_min_kw": 15, "p_max_kw": 70, "cost_per_kwh": 0.3, "cost_per_hour": 3,
                "start_cost": 2}],
            "storage": [{"name": "battery", "charge_kw": 30, "discharge_kw": 30, "e_initial_kwh": 50, "e_max_kwh": 100,
                "charge_efficiency": 0.95, "discharge_efficiency": 0.95}],
            "loads": [{"name": "town", "p_kw": 30}]
            """,
            horizon: 12
        );
        Controller controller = new(site, new());

        for (int hour = 0; hour < 8; hour++)
        {
            ControlAnswer answer = controller.Step(
                new()
                {
                    Devices = new Dictionary<string, DeviceMeasurement>
                    {
                        ["town"] = new() { PKw = 20 + (7 * (hour % 4)) },
                    },
                },
                Timestamp.Parse($"2026-03-02T{hour:00}:00")
            );
            Assert.That(answer.ToJson(), Does.Match("\"status\": ?\"optimal\""), $"hour {hour}");
        }
    }

    private static ClosedLoop Run(MicrogridCase site, int steps, string forecast = "perfect") =>
        ClosedLoop.Run(site, new() { Steps = steps, Forecast = forecast });

    /// <summary>A load of 2 kW, with prices of 0.10 until 19:00 and of 0.50 after it.</summary>
    private static MicrogridCase Arbitrage(string store, string grid = "") =>
        ClosedLoop.Hourly(
            $$"""
            "start": "2026-03-02T00:00",
            "grid": {"import_limit_kw": 50, "import_price": {{Series(Day, hour => hour < 19 ? 0.1 : 0.5)}} {{grid}} },
            "storage": [{"name": "battery", "charge_kw": 2, "discharge_kw": 2, "e_initial_kwh": 0, "e_max_kwh": 10 {{store}} }],
            "loads": [{"name": "house", "p_kw": 2}]
            """
        );

    /// <summary>A home under clouds that last for a day, whose weather and load change from some step on.</summary>
    private static MicrogridCase Home(int seed, int days, string grid = "", int otherFrom = int.MaxValue)
    {
        Random random = new(seed);
        double[] sun = [.. Enumerable.Range(0, days).Select(_ => random.NextDouble())];
        string roof = Series(days * Day, step =>
            (step < otherFrom ? 5 : 2) * sun[step / Day] * Math.Max(0, Math.Sin(Math.PI * ((step % Day) - 6) / 12))
        );
        string house = Series(days * Day, step =>
            (step < otherFrom ? 1 : 2) * ((step % Day is >= 17 and < 21 ? 2.5 : 0.5) + (0.5 * random.NextDouble()))
        );
        return ClosedLoop.Hourly(
            $$"""
            "start": "2026-03-01T00:00",
            "grid": {"import_limit_kw": 50, "export_price": 0.05, "import_price": 0.3 {{grid}} },
            "storage": [{"name": "battery", "charge_kw": 4, "discharge_kw": 4, "e_initial_kwh": 3, "e_max_kwh": 8,
                "charge_efficiency": 0.95, "discharge_efficiency": 0.95}],
            "renewables": [{"name": "roof", "p_kw": {{roof}} }],
            "loads": [{"name": "house", "p_kw": {{house}} }]
            """
        );
    }

    private static string Series(int steps, Func<int, double> value) =>
        $"[{string.Join(", ", Enumerable.Range(0, steps).Select(step => value(step).ToString("R", CultureInfo.InvariantCulture)))}]";
}
