using System.Text.Json;

namespace MicrogridEngine.Tests.Operation;

/// <summary>Cars that stay for 24 hours, under a controller that plans for 4.</summary>
internal sealed class LongStayTests
{
    private const int Hours = 24;

    [TestCase(0, 0)]
    [TestCase(10, 0)]
    [TestCase(20, 0)]
    [TestCase(20, 6)]
    public void A_car_charges_in_the_cheap_hours_wherever_they_fall(int firstCheap, int leastKw)
    {
        ClosedLoop run = Run(Market(firstCheap, limitKw: 20), cars: 1, leastKw);

        Assert.That(run.Power("car0")[firstCheap..(firstCheap + 4)].Sum(), Is.EqualTo(35).Within(1e-6));
        Assert.That(run.CheckAsOneHorizon().Objective, Is.EqualTo(3.5).Within(1e-6));
    }

    // The cheap hours hold 15 kW for 4 hours for each pair of cars, and the other 10 kWh cost 0.40 each.
    [TestCase(2)]
    [TestCase(300)]
    public void Cars_leave_to_the_last_hours_only_what_the_limit_lets_through(int cars)
    {
        ClosedLoop run = Run(Market(firstCheap: 20, limitKw: 15 * cars / 2), cars);

        AssertFull(run, cars);
        Assert.That(run.CheckAsOneHorizon().Objective, Is.EqualTo(10.0 * cars / 2).Within(0.1).Percent);
    }

    [Test]
    public void Chargers_that_are_on_or_off_count_only_on_whole_turns()
    {
        AssertFull(Run(Market(firstCheap: 20, limitKw: 15), cars: 2, leastKw: 10), cars: 2);
    }

    [Test]
    public void A_car_waits_only_for_what_fits_under_the_peak_that_is_paid_for()
    {
        ClosedLoop run = Run(Market(20, 20, """, "demand_charge_per_kw": 30, "peak_so_far_kw": 5"""), cars: 1);

        // 20 kWh at 0.10 and 15 at 0.40, with no new peak.
        AssertFull(run, cars: 1);
        Assert.That(run.CheckAsOneHorizon().Objective, Is.EqualTo(8).Within(1e-6));
    }

    [Test]
    public void A_car_does_not_wait_for_cheap_hours_in_an_outage()
    {
        string connected = Series(hour => hour is >= 20 and < Hours ? 0 : 1);
        ClosedLoop run = Run(Market(20, 20, $""", "connected": {connected}"""), cars: 1);

        Assert.That(run.Power("car0")[..20].Sum(), Is.EqualTo(35).Within(1e-6));
    }

    [Test]
    public void A_car_that_may_meet_a_surplus_does_not_wait()
    {
        string sun = Series(hour => hour == 12 ? 1 : 0);
        ClosedLoop run = Run($$"""{{Market(20, 20)}}, "renewables": [{"name": "sun", "p_kw": {{sun}}}]""", cars: 1);

        Assert.That(run.Power("car0")[0], Is.EqualTo(35.0 * 4 / Hours).Within(1e-6));
        AssertFull(run, cars: 1);
    }

    [Test]
    public void A_car_that_has_waited_can_catch_up_after_a_load_that_was_not_forecast()
    {
        // The last four hours are the cheapest. With the last three at full power, the 2 kWh lost would stay lost.
        string prices = Series(hour => 0.9 - (0.01 * hour)),
            load = Series(hour => hour == 21 ? 3 : 1);
        MicrogridCase site = Site(
            $$"""
            "grid": {"import_price": {{prices}}, "import_limit_kw": 11}, "loads": [{"name": "l", "p_kw": {{load}}}]
            """,
            cars: 1,
            leastKw: 0
        );

        AssertFull(ClosedLoop.Run(site, new() { Steps = Hours, Forecast = "persistence" }), cars: 1);
    }

    [Test]
    public void One_solve_still_owes_an_even_share()
    {
        Assert.That(Engine.Solve(Site(Market(20, 20), 1, 0)).Objective, Is.EqualTo(0.4 * 35 * 4 / Hours).Within(1e-6));
    }

    [Test]
    public void A_large_fleet_takes_the_earliest_of_equal_steps()
    {
        MicrogridCase site = Site(Market(firstCheap: 30, limitKw: 5000), cars: 300, leastKw: 0);

        Schedule schedule = Engine.Solve(site with { HorizonSteps = Hours }).Schedule!;

        Assert.That(schedule.Grid.PKw[..5], Is.EqualTo(new[] { 3000, 3000, 3000, 1500, 0 }).Within(1e-6));
    }

    private static void AssertFull(ClosedLoop run, int cars) =>
        Assert.That(
            Enumerable.Range(0, cars).Select(car => run.Power($"car{car}").Sum()),
            Is.All.EqualTo(35).Within(1e-4)
        );

    private static string Series(Func<int, double> value) =>
        JsonSerializer.Serialize(Enumerable.Range(0, 2 * Hours).Select(value));

    /// <summary>Four hours at 0.10, and the others at 0.40.</summary>
    private static string Market(int firstCheap, int limitKw, string further = "")
    {
        string prices = Series(hour => hour >= firstCheap && hour < firstCheap + 4 ? 0.1 : 0.4);
        return $$""" "grid": {"import_price": {{prices}}, "import_limit_kw": {{limitKw}}{{further}}} """;
    }

    private static MicrogridCase Site(string fields, int cars, int leastKw) =>
        ClosedLoop.Hourly(fields, horizon: 4) with
        {
            Vehicles =
            [
                .. Enumerable
                    .Range(0, cars)
                    .Select(car => new Vehicle
                    {
                        Name = $"car{car}",
                        ArriveMinute = 0,
                        DepartMinute = 60 * Hours,
                        EnergyKwh = 35,
                        PMinKw = leastKw,
                        PMaxKw = 10,
                    }),
            ],
        };

    private static ClosedLoop Run(string fields, int cars, int leastKw = 0) =>
        ClosedLoop.Run(
            Site(fields, cars, leastKw),
            new()
            {
                Steps = Hours,
                Forecast = "perfect",
                Solve = ClosedLoop.Exact,
            }
        );
}
