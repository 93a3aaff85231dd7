using static MicrogridEngine.Tests.Modelling.Formulated;

namespace MicrogridEngine.Tests.Modelling;

[DefaultFloatingPointTolerance(1e-6)]
public sealed class PeriodTests
{
    /// <summary>
    /// The periods last 1, 2 and 4 hours. The first, at 0.1, stores 8 kWh. They are best spent in the second, at 0.5,
    /// unless the third's 0.2 counts three times. Charging in the second costs 0.5 / 0.8 and never pays.
    /// </summary>
    [TestCase(1, (20 * 0.1) + (2 * 6 * 0.5) + (4 * 10 * 0.2), new[] { -10.0, 4, 0 }, new[] { 8.0, 0, 0 })]
    [TestCase(3, (20 * 0.1) + (2 * 10 * 0.5) + (3 * 4 * 8 * 0.2), new[] { -10.0, 0, 2 }, new[] { 8.0, 8, 0 })]
    public void StoreFollowsUnequalHoursAndWeights(double lastWeight, double cost, double[] kw, double[] kwh)
    {
        MicrogridCase window = Home("[0.1, 0.5, 0.2]", "'e_initial_kwh': 0, 'charge_efficiency': 0.8");
        (double found, Schedule schedule) = Solve(window, Chain(1, [1, 2, 4], [1, 1, lastWeight]));
        Assert.That(found, Is.EqualTo(cost));
        Assert.That(schedule.Devices["battery"].PKw, Is.EqualTo(kw));
        Assert.That(schedule.Devices["battery"].EKwh, Is.EqualTo(kwh));
    }

    /// <summary>
    /// Of 80 kWh, half is left after the first hour and an eighth after two more. The dear last hour gets 5.
    /// </summary>
    [Test]
    public void SelfDischargeCompoundsOverLongPeriods()
    {
        MicrogridCase window = Home("[0, 0, 1]", "'e_initial_kwh': 80, 'self_discharge_per_hour': 0.5");
        window = window with { Storage = [window.Storage[0] with { ChargeKw = 0 }] };
        (double cost, Schedule schedule) = Solve(window, Chain(1, [1, 2, 1], [1, 1, 1]));
        Assert.That(cost, Is.EqualTo(5));
        Assert.That(schedule.Devices["battery"].EKwh, Is.EqualTo(new[] { 40.0, 10, 0 }));
    }

    /// <summary>
    /// A kWh costs 0.3 now, and later either 2 or nothing. Storing pays if the chance of 2 is above 0.15.
    /// </summary>
    [TestCase(0.25, 20 * 0.3)]
    [TestCase(0.1, (10 * 0.3) + (0.1 * 10 * 2))]
    public void ScenariosShareTheirFirstPeriod(double chance, double cost)
    {
        PeriodTable tree = new(1, [(1, 1, 0, null), (1, chance, 0, 0), (1, 1 - chance, 1, 0)]);
        Assert.That(Solve(Home("[0.3, 2, 0]", "'e_initial_kwh': 0"), tree).Cost, Is.EqualTo(cost));
    }

    /// <summary>
    /// The store covers the first hour and refills at 0.1. That covers the last hour too, unless a cycle must keep it.
    /// </summary>
    [TestCase(false, 2)]
    [TestCase(true, 4)]
    public void CycleEndsWithTheEnergyThatItBeganWith(bool isCyclic, double cost)
    {
        PeriodTable periods = new(1, [(1, 1, 0, null), (1, 1, 0, 0), (1, 1, 0, 1)]) { IsCyclic = isCyclic };
        Assert.That(Solve(Home("[0.5, 0.1, 0.2]", "'e_initial_kwh': 10"), periods).Cost, Is.EqualTo(cost));
    }

    [Test]
    public void EveryKindCostsTheSameInPeriodsOfTwoHalfSteps()
    {
        MicrogridCase hourly = EveryKind();
        double cost = Solve(hourly, PeriodTable.Of(hourly)).Cost;
        Assert.That(Solve(hourly with { StepMinutes = 30 }, Chain(0.5, [2, 2, 2], [1, 1, 1])).Cost, Is.EqualTo(cost));
    }

    [Test]
    public void EveryKindCostsTheSameInTwoEqualScenarios()
    {
        MicrogridCase one = EveryKind();
        MicrogridCase two = one with
        {
            HorizonSteps = 5,
            Grid = (MarketGrid)one.Grid! with { ImportPrice = new[] { 0.1, 0.9, 0.2, 0.9, 0.2 } },
        };
        PeriodTable tree = new(1, [(1, 1, 0, null), (1, 0.5, 0, 0), (1, 0.5, 0, 1), (1, 0.5, 1, 0), (1, 0.5, 1, 3)]);
        Assert.That(Solve(two, tree).Cost, Is.EqualTo(Solve(one, PeriodTable.Of(one)).Cost));
    }

    private static MicrogridCase Home(string prices, string store) =>
        Window(
            $$"""
            'grid': {'import_price': {{prices}}, 'import_limit_kw': 100}, 'loads': [{'name': 'home', 'p_kw': 10}],
            'storage': [{'name': 'battery', 'charge_kw': 10, 'discharge_kw': 10, 'e_max_kwh': 100, {{store}}}]
            """
        );

    /// <summary>The washer has only one start, since shorter steps would give it more.</summary>
    private static MicrogridCase EveryKind() =>
        Window(
            """
            'grid': {'import_price': [0.1, 0.9, 0.2], 'import_limit_kw': 100, 'demand_charge_per_kw': 0.05},
            'reserve': {'up_kw': 5, 'penalty_per_kwh': 0.02}, 'loads': [{'name': 'home', 'p_kw': 40}],
            'renewables': [{'name': 'pv', 'p_kw': 3}],
            'generators': [{'name': 'diesel', 'p_min_kw': 5, 'p_max_kw': 40, 'cost_per_kwh': 0.3, 'start_cost': 1,
                            'stop_cost': 0.5, 'min_up_minutes': 120, 'min_down_minutes': 120, 'ramp_kw_per_minute': 0.25}],
            'storage': [{'name': 'battery', 'charge_kw': 10, 'discharge_kw': 10, 'e_max_kwh': 20, 'e_initial_kwh': 4,
                         'charge_efficiency': 0.9, 'self_discharge_per_hour': 0.02, 'end_value_per_kwh': 0.1}],
            'vehicles': [{'name': 'van', 'arrive_minute': 30, 'depart_minute': 170, 'energy_kwh': 12, 'p_min_kw': 2,
                          'p_max_kw': 7}],
            'appliances': [{'name': 'washer', 'profile_kw': [2, 1], 'profile_step_minutes': 60, 'earliest_minute': 60,
                            'deadline_minute': 180}],
            'thermal_loads': [{'name': 'hall', 'p_max_kw': 4, 'cop': 3, 'capacity_kwh_per_c': 6, 'loss_kw_per_c': 0.3,
                               'ambient_c': 2, 't_initial_c': 19, 't_min_c': 18, 't_max_c': 22}]
            """
        );
}
