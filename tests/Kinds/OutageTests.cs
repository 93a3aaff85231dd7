using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.Kinds;

[DefaultFloatingPointTolerance(1e-5)]
public sealed class OutageTests
{
    private const string Town = """ "loads": [{"name": "town", "p_kw": 60}] """;

    [TestCase(""" "available": [1, 0, 1, 1], "min_up_minutes": 240 """, new[] { 60.0, 0, 60, 60 })]
    [TestCase(""" "available": [1, 0, 1, 1], "min_down_minutes": 120 """, new[] { 60.0, 0, 0, 60 })]
    [TestCase(""" "available": [1, 0, 1, 1], "must_run": 1 """, new[] { 60.0, 0, 60, 60 })]
    [TestCase(
        """ "available": [1, 0, 1, 1], "ramp_kw_per_minute": 0.25, "min_up_minutes": 180, "initial": {"on": true, "p_kw": 60, "minutes": 0} """,
        new[] { 60.0, 0, 20, 35 }
    )]
    public void An_outage_overrides_minimum_up_time_and_ramp_but_not_minimum_down_time(
        string fields,
        double[] expectedKw
    )
    {
        MicrogridCase site = ClosedLoop.Hourly(
            $$"""
            {{Town}}, "grid": {"import_price": [0.6, 0.5, 0.5, 0.5], "import_limit_kw": 100},
            "generators": [{"name": "unit", "p_min_kw": 20, "p_max_kw": 100, "cost_per_kwh": 0.1, {{fields}}}]
            """,
            horizon: 4
        );
        Assert.That(Engine.Solve(site, ClosedLoop.Exact).Schedule!.Devices["unit"].PKw, Is.EqualTo(expectedKw));
    }

    [TestCase(""" "import_price": 0.1, "import_limit_kw": 100 """)]
    [TestCase(""" "schedule_kw": 60 """)]
    public void A_step_without_the_link_is_an_island(string grid)
    {
        MicrogridCase site = ClosedLoop.Hourly(
            $$"""{{Town}}, "grid": { {{grid}}, "connected": [1, 0]}, "generators": [{"name": "unit", "p_max_kw": 100, "cost_per_kwh": 1}]"""
        );
        Schedule schedule = Engine.Solve(site).Schedule!;
        Assert.That(schedule.Grid.PKw, Is.EqualTo(new[] { 60.0, 0 }));
        Assert.That(
            Engine.Check(site with { Grid = site.Grid! with { Connected = 0 } }, schedule).Violations,
            Is.EqualTo(new[] { new Violation(0, "power", "grid", 60, "kW") })
        );
    }

    /// <summary>
    /// The checker judges every pattern of statuses, so the formulation may neither admit nor lose one.
    /// </summary>
    [Test]
    public void The_solvers_and_the_checker_agree_on_which_statuses_are_allowed([Range(0, 19)] int seed)
    {
        const int Steps = 6;
        Random random = new(seed);
        MicrogridCase site = new()
        {
            StepMinutes = 60,
            HorizonSteps = Steps,
            Grid = new MarketGrid { ImportPrice = Draw(random.NextDouble), ImportLimitKw = 10 },
            Loads = [new() { Name = "town", PKw = 10 }],
            Generators =
            [
                new()
                {
                    Name = "unit",
                    PMinKw = 10,
                    PMaxKw = 20,
                    CostPerKwh = 0.5,
                    StartCost = 1,
                    RampKwPerMinute = 0.05,
                    MinUpMinutes = 60 * random.Next(5),
                    MinDownMinutes = 60 * random.Next(3),
                    Initial = new()
                    {
                        On = seed % 2 == 0,
                        Minutes = 60,
                        PKw = 10,
                    },
                    Available = Draw(() => random.Next(4) > 0 ? 1 : 0),
                    MustRun = Draw(() => random.Next(5) > 0 ? 0 : 1),
                },
            ],
        };
        double? cheapest = Enumerable
            .Range(0, 1 << Steps)
            .Select(pattern => Engine.Check(site, Running(pattern)))
            .Min(report => report.Violations.IsEmpty ? report.Objective : (double?)null);
        foreach (string method in new[] { "steps", "milp" })
        {
            Assert.That(Engine.Solve(site, ClosedLoop.Exact with { Method = method }).Objective, Is.EqualTo(cheapest));
        }

        static StepValue Draw(Func<double> next) => Enumerable.Range(0, Steps).Select(_ => next()).ToArray();

        static Schedule Running(int pattern)
        {
            bool[] on = [.. Enumerable.Range(0, Steps).Select(step => ((pattern >> step) & 1) == 1)];
            DeviceSchedule Power(double whileOn, double whileOff) =>
                new() { PKw = [.. on.Select(running => running ? whileOn : whileOff)], QKvar = [] };
            return new()
            {
                Grid = Power(0, 10),
                Devices = new Dictionary<string, DeviceSchedule>
                {
                    ["unit"] = Power(10, 0) with { On = [.. on] },
                    ["town"] = Power(10, 10),
                },
            };
        }
    }

    [Test]
    public void A_longer_step_takes_the_least_availability_and_the_most_obligation()
    {
        StepValue flag = StepValue.Series("flag");
        MicrogridCase site = new()
        {
            StepMinutes = 60,
            HorizonSteps = 3,
            Series = SeriesSet.FromColumns(
                Timestamp.Parse("2026-01-01"),
                20,
                new Dictionary<string, double[]> { ["flag"] = [1, 1, 1, 1, 0, 1, 0, 0, 0] }
            ),
            Grid = new ScheduledGrid { Connected = flag },
            Generators =
            [
                new()
                {
                    Name = "unit",
                    PMaxKw = 1,
                    CostPerKwh = 1,
                    Available = flag,
                    MustRun = flag,
                },
            ],
        };
        MicrogridCase window = new CaseTimeline(site).Window(0, 3);
        Assert.That(
            new[] { window.Grid!.Connected, window.Generators[0].Available, window.Generators[0].MustRun },
            Is.EqualTo(new[] { StepValue.PerStep(1, 0, 0), StepValue.PerStep(1, 0, 0), StepValue.PerStep(1, 1, 0) })
        );
    }

    [TestCase(""" "grid": {"connected": [1, 0.5]} """, "grid.connected in step 1: must be 0 or 1")]
    [TestCase(
        """ "generators": [{"name": "unit", "p_max_kw": 1, "cost_per_kwh": 1, "must_run": 0.5}] """,
        "must_run: must be 0 or 1"
    )]
    public void A_fraction_is_refused(string fields, string message) =>
        Assert.That(
            () => Engine.Solve(ClosedLoop.Hourly(fields)),
            Throws.TypeOf<InputException>().With.Message.Contains(message)
        );
}
