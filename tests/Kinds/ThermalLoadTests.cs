namespace MicrogridEngine.Tests.Kinds;

/// <summary>
/// The room loses half of its lead over the surroundings in an hour, and 1 kW holds it 20 degrees above them.
/// </summary>
[Parallelizable]
public sealed class ThermalLoadTests
{
    private static readonly ThermalLoad Room = new()
    {
        Name = "room",
        PMaxKw = 3,
        Cop = 4,
        LossKwPerC = 0.2,
        CapacityKwhPerC = 0.2 / Math.Log(2),
        AmbientC = 0,
        TInitialC = 20,
        TMinC = 20,
        TMaxC = 22,
    };

    private static IEnumerable<string> Methods => Engine.Methods;

    [Test]
    public void Holding_the_band_costs_its_losses(
        [ValueSource(nameof(Methods))] string method,
        [Values(15, 60)] int minutes,
        [Values] bool cools
    )
    {
        SolveResult result = Engine.Solve(
            Site(cools ? Room with { Cop = -4, AmbientC = 40, TMinC = 18, TMaxC = 20 } : Room, minutes),
            new() { Method = method, Gap = 1e-7 }
        );
        Assert.That((result.Status, result.Objective), Is.EqualTo((SolveStatus.Optimal, 2 * 0.3)).Within(1e-6));
        Assert.That(result.Schedule!.Devices["room"].TemperatureC, Is.All.EqualTo(20).Within(1e-6));
    }

    /// <summary>
    /// Unheated it is at 10 and then 5 degrees after each hour; by half hours, at 20 over each power of the root of 2.
    /// </summary>
    [TestCase(60, 10 + 15)]
    [TestCase(30, (80 - 14.1421356 - 10 - 7.0710678 - 5) / 2)]
    public void Leaving_the_band_is_charged_by_the_degree_hour(int minutes, double degreeHours)
    {
        CheckReport report = Engine.Solve(Site(Room with { PMaxKw = 0 }, minutes)).Report!;
        Assert.That(
            (report.DiscomfortCHours, report.Costs["discomfort"]),
            Is.EqualTo((degreeHours, 10 * degreeHours)).Within(1e-5)
        );
    }

    /// <summary>The first hour needs 1 kW, but 1.1 is the least: that gives 21 degrees, and then 21.5.</summary>
    [TestCaseSource(nameof(Methods))]
    public void It_never_draws_less_than_its_minimum(string method) =>
        Assert.That(
            Engine
                .Solve(Site(Room with { PMinKw = 1.1 }, 60), new() { Method = method })
                .Schedule!.Devices["room"]
                .TemperatureC,
            Is.EqualTo([21, 21.5]).Within(1e-6)
        );

    /// <summary>
    /// The room forgets all but a thousandth of its heat in a step, so at a negative price it always pays to run flat
    /// out.
    /// </summary>
    [TestCaseSource(nameof(Methods))]
    public void A_room_that_holds_no_heat_is_priced_exactly(string method)
    {
        ThermalLoad tent = Room with { CapacityKwhPerC = 0.029, PenaltyPerCHour = 1e-4 };
        MicrogridCase site = Site(tent, 60) with
        {
            HorizonSteps = 12,
            Grid = new MarketGrid { ImportPrice = -1, ImportLimitKw = 9 },
        };
        Assert.That(
            Engine.Solve(site, new() { Method = method }).Schedule!.Devices["room"].PKw,
            Is.All.EqualTo(3).Within(1e-6)
        );
    }

    [Test]
    public void The_checker_refuses_a_power_below_the_minimum_and_a_false_temperature()
    {
        Schedule held = Engine.Solve(Site(Room, 60)).Schedule!;
        Assert.That(
            Engine.Check(Site(Room with { PMinKw = 1.1 }, 60), held).Violations.Select(violation => violation.Limit),
            Is.EqualTo(["power", "power"])
        );
        Assert.That(
            Engine.Check(Site(Room with { TInitialC = 22 }, 60), held).Violations.Select(violation => violation.Amount),
            Is.EqualTo([1, 0.5]).Within(1e-6)
        );
    }

    /// <summary>
    /// Ahead of a dear hour the plan heats to 22, with 1.2 kW, and then needs 0.9. A thermostat takes 1 in each.
    /// </summary>
    [TestCase("mpc", (0.1 * 1.2) + 0.9)]
    [TestCase("load-following", 0.1 + 1)]
    public void A_run_carries_the_temperature(string controller, double cost)
    {
        MicrogridCase site = Site(Room, 60) with
        {
            Grid = new MarketGrid { ImportPrice = StepValue.PerStep(0.1, 1), ImportLimitKw = 9 },
            Loads = [new() { Name = "lamp", PKw = StepValue.PerStep(0, 1e-3) }],
        };
        SimulationSummary summary = new Simulation(
            site,
            new()
            {
                Steps = 2,
                Controller = controller,
                Forecast = "persistence",
            }
        ).Run();
        Assert.That((summary.TotalCost, summary.DiscomfortCHours), Is.EqualTo((cost + 1e-3, 0.0)).Within(1e-6));
    }

    /// <summary>From 16 degrees, reaching 20 in the hour takes 1.2 kW. The next step starts from there.</summary>
    [Test]
    public void A_measured_temperature_replaces_the_carried_one()
    {
        Controller controller = new(Site(Room, 60) with { Start = Timestamp.Parse("2026-01-01T00:00") }, new());
        ControlAnswer first = controller.Step(
            Measurements.Parse("""{"time": "2026-01-01T00:00", "devices": {"room": {"temperature_c": 16}}}""")
        );
        ControlAnswer second = controller.Step(Measurements.Parse("""{"time": "2026-01-01T01:00"}"""));
        Assert.That((first.Setpoints["room"].PKw, second.Setpoints["room"].PKw), Is.EqualTo((1.2, 1.0)).Within(1e-6));
    }

    private static MicrogridCase Site(ThermalLoad load, int minutes) =>
        new()
        {
            StepMinutes = minutes,
            HorizonSteps = 120 / minutes,
            Grid = new MarketGrid { ImportPrice = 0.3, ImportLimitKw = 9 },
            ThermalLoads = [load],
        };
}
