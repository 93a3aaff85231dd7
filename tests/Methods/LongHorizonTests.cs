using MicrogridEngine.Interop;
using MicrogridEngine.Tests.Cli;
using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.Methods;

/// <summary>Whole periods whose days are all alike, so that their optimum can be worked out by hand.</summary>
public sealed class LongHorizonTests : Workspace
{
    private const string Battery =
        "{'name': 'battery', 'charge_kw': 50, 'discharge_kw': 50, 'e_max_kwh': 40, 'e_initial_kwh': 0, "
        + "'charge_efficiency': 0.8, 'end_value_per_kwh': 0}";

    [TestCase(60)]
    [TestCase(15)]
    public void A_battery_shaves_each_month_s_peak(int minutes)
    {
        // The battery covers 20 kW of the two hours at 50 kW, and loses 10 kWh a day in doing so.
        SolveResult result = Proved(
            Site(
                minutes,
                days: 59,
                "'grid': {'import_limit_kw': 99, 'import_price': 0.1, 'demand_charge_per_kw': 9}, "
                    + $"'storage': [{Battery}]",
                hour => hour is 18 or 19 ? 50 : 10
            )
        );

        Assert.That(result.Objective, Is.EqualTo((59 * 0.1 * (320 + 10)) + (2 * 9 * 30)).Within(1e-4));
    }

    [TestCase("", 5)]
    [TestCase(", 'reserve': {'up_kw': 10}", 4)]
    public void A_diesel_runs_in_the_longest_bursts_that_the_battery_allows(string reserve, int hoursInCycle)
    {
        // A store without losses carries 10 kW for four hours, or for three if it must keep an hour's reserve. An
        // hour of running fills it again.
        const int hours = 25 * 24;
        SolveResult result = Proved(
            Site(
                60,
                days: 25,
                "'generators': [{'name': 'diesel', 'p_min_kw': 20, 'p_max_kw': 70, 'cost_per_kwh': 0.3, "
                    + $"'cost_per_hour': 4, 'start_cost': 3}}], 'storage': [{Battery.Replace("0.8", "1")}]{reserve}",
                _ => 10
            )
        );

        double leftKwh = reserve == "" ? 0 : 10;
        Assert.That(
            result.Objective,
            Is.EqualTo((0.3 * ((10 * hours) + leftKwh)) + (7 * hours / hoursInCycle)).Within(1e-3)
        );
    }

    [Test]
    public void Curves_that_are_dropped_and_made_again_give_the_same_schedule()
    {
        Random noise = new(1);
        const string diesel =
            "{'name': 'diesel', 'p_min_kw': 20, 'p_max_kw': 70, 'cost_per_kwh': 0.3, 'cost_per_hour': 4, "
            + "'min_up_minutes': 180}";
        MicrogridCase site = Site(60, days: 9, $"'generators': [{diesel}], 'storage': [{Battery}]", _ =>
            noise.Next(8, 30)
        );
        Formulation model = Normaliser.Normalise(Agreement.Formulate(site))!;

        Assert.That(Values(mostKept: 100), Is.Not.Null.And.EqualTo(Values(mostKept: int.MaxValue)));

        double[]? Values(int mostKept)
        {
            ChainRelaxation chain = ChainRelaxation.Of(model)!;
            chain.MostKept = mostKept;
            double[] costs = Array.ConvertAll(model.Variables, variable => variable.Cost);
            return chain.Solve(costs, SiteUnrest.Of(model), 1e-3, Deadline.Never)?.Values;
        }
    }

    [Test]
    public void Cars_that_come_one_after_another_are_no_fleet()
    {
        // Each car takes its 5 kWh in the cheap hour of its stay, and in one other at its least power.
        IEnumerable<string> cars = Enumerable
            .Range(0, 30)
            .Select(day =>
                $"{{'name': 'car{day}', 'arrive_minute': {day * 1440}, 'depart_minute': {(day * 1440) + 360}, "
                + "'energy_kwh': 5, 'p_min_kw': 2, 'p_max_kw': 4}"
            );
        string prices = string.Join(',', Enumerable.Range(0, 720).Select(hour => hour % 24 == 3 ? "1" : "3"));
        SolveResult result = Proved(
            Site(
                60,
                30,
                $"'grid': {{'import_limit_kw': 9, 'import_price': <{prices}>}}, 'vehicles': [{string.Join(',', cars)}]",
                _ => 0
            )
        );

        Assert.That(result.Objective, Is.EqualTo(30 * (4 + 3)).Within(1e-4));
    }

    [Test]
    public void A_period_with_too_little_energy_is_proved_infeasible(
        [Values("", ", 'demand_charge_per_kw': 1")] string charge
    )
    {
        MicrogridCase site = Site(
            60,
            days: 14,
            $"'grid': {{'import_limit_kw': 20, 'import_price': 0.1{charge}}}, 'storage': [{Battery}]",
            hour => hour is 18 or 19 ? 41 : 10
        );
        SolveResult result = Engine.Solve(site, new() { Explains = false });

        Assert.That((result.Status, result.Method), Is.EqualTo((SolveStatus.Infeasible, "chain")));
    }

    [Test]
    public void Days_set_the_horizon_of_solve_and_check()
    {
        Succeeds("solve home --days 7 --out week.json");
        Succeeds("check home week.json --days 7");

        Assert.That((string?)Json("week.json")["method"], Is.EqualTo("chain"));
        Assert.That(Microgrid("check home week.json").Errors, Does.Contain("entries"));
        Assert.That(Microgrid("solve home --days 0").Errors, Does.Contain("--days: must be a positive number"));
        Assert.That(Microgrid("solve home --days 400").Errors, Does.Contain("too short"));
    }

    [Test]
    public void No_controller_beats_hindsight()
    {
        MicrogridCase home = BundledExamples.Load("home");
        ComparisonTable table = Comparison.Controllers(
            home,
            new() { Steps = home.OverDays(7).HorizonSteps },
            ["hindsight", "load-following", "peak-shaving"]
        );

        Assert.That(table.Rows[0].Name, Is.EqualTo("hindsight"));
        Assert.That(
            table.Rows[1..].Select(row => row.Figures["adjusted_cost"]),
            Is.All.GreaterThan(table.Rows[0].Figures["bound"]!)
        );
        SimulationOptions plain = new() { Steps = home.OverDays(7).HorizonSteps, Controller = "load-following" };
        double noStore = new Simulation(home with { Storage = [] }, plain).Run().TotalCost;
        double?[] savings = [.. table.Rows.Select(row => noStore - row.Figures["adjusted_cost"])];
        Assert.That(
            table.Rows[1].Figures["share_of_saving_percent"],
            Is.EqualTo(100 * savings[1] / savings[0]).Within(1e-9)
        );
    }

    /// <summary>The period ends before the cheap hours, for which a controller waits.</summary>
    [Test]
    public void Hindsight_too_may_leave_work_until_after_the_period([Values(60, 15)] int minutes)
    {
        MicrogridCase site = ByHand.Site(
            minutes,
            4,
            """
            'grid': {'import_price': <1, 1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1>, 'import_limit_kw': 50},
            'loads': [{'name': 'house', 'p_kw': 1}],
            'vehicles': [{'name': 'leaves', 'arrive_minute': 0, 'depart_minute': 120, 'energy_kwh': 3, 'p_max_kw': 9},
                         {'name': 'stays', 'arrive_minute': 0, 'depart_minute': 240, 'energy_kwh': 8, 'p_max_kw': 9}],
            'appliances': [{'name': 'washer', 'profile_kw': <2>, 'earliest_minute': 0, 'deadline_minute': 240}]
            """
        );
        ComparisonTable table = Comparison.Controllers(site, new() { Steps = 120 / minutes }, ["mpc", "hindsight"]);

        Assert.That(table.Rows.Select(row => row.Figures["adjusted_cost"]), Is.All.EqualTo(2 + 3).Within(1e-4));
        Assert.That(table.Rows.Select(row => row.Figures["vehicle_shortfall_kwh"]), Is.All.Zero);
    }

    private static MicrogridCase Site(int minutes, int days, string fields, Func<int, int> kwAt) =>
        ByHand.Site(
            minutes,
            24 * days,
            $"'start': '2026-01-01T00:00', {fields}, 'loads': [{{'name': 'load', 'p_kw': "
                + $"<{string.Join(',', Enumerable.Range(0, 24 * days).Select(hour => kwAt(hour % 24)))}>}}]"
        );

    private static SolveResult Proved(MicrogridCase site)
    {
        SolveResult result = Engine.Solve(site, ClosedLoop.Exact with { Gap = 1e-7 });
        Assert.That((result.Status, result.Method), Is.EqualTo((SolveStatus.Optimal, "chain")));
        return result;
    }
}
