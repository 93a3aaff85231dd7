using MicrogridEngine.Tests.Operation;
using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Solving;

/// <summary>Each value is held against the change in the optimum when its limit is moved a little.</summary>
[DefaultFloatingPointTolerance(1e-4)]
[TestFixture(60, "steps")]
[TestFixture(20, "milp")]
[TestFixture(30, "devices")]
public sealed class MarginalValueTests(int minutes, string method)
{
    /// <summary>The diesel is cheaper than the grid by 0.1 in the first hour and 0.4 in the second.</summary>
    private const string Sources = """
        'generators': [{'name': 'd', 'p_max_kw': 100, 'cost_per_kwh': 0.2, 'co2_kg_per_kwh': 0.8}],
        'grid': {'import_price': <0.3, 0.6>, 'import_limit_kw': 100}, 'loads': [{'name': 'town', 'p_kw': 50}]
        """;

    /// <summary>The cheap grid is behind the line, and the dear unit is beside the load.</summary>
    private const string Feeder = """
        'generators': [{'name': 'd', 'bus': 'b', 'p_max_kw': 100, 'cost_per_kwh': 0.5}],
        'grid': {'import_price': <0.1, 0.2>, 'import_limit_kw': 100},
        'loads': [{'name': 'town', 'bus': 'b', 'p_kw': 50}]
        """;

    [TestCase("'max': X, 'per': 'day'", 70, 0.1)]
    [TestCase("'max': X, 'per': 'horizon'", 30, 0.4)]
    [TestCase("'max': X, 'per': 'horizon', 'penalty': 0.25", 30, 0.25)]
    [TestCase("'max': X, 'per': 'month'", 500, 0)]
    public void Of_a_budget(string limit, double at, double value) =>
        Holds(
            Sources + $", 'rules': [{{'name': 'r', 'terms': {{'d.kwh': 1}}, {limit}}}]",
            at,
            values => values.Rules["r"].Single(),
            value
        );

    [Test]
    public void Of_a_minimum_in_each_step() =>
        Holds(
            Sources + ", 'rules': [{'name': 'r', 'terms': {'grid.p_kw': 1}, 'min': X}]",
            10,
            values => values.Rules["r"].Sum(),
            -0.1 - 0.4
        );

    [Test]
    public void Of_the_carbon_cap() =>
        Holds(Sources + ", 'carbon': {'cap_kg': X}", 20, values => values.CarbonCapPerKg!.Value, 0.4 / 0.8);

    [Test]
    public void Of_the_reserve() =>
        Holds(Sources + ", 'reserve': {'up_kw': X}", 60, values => -OverTime(values.ReservePerKwh), -0.1 - 0.4);

    /// <summary>Its energy replaces the dearer hour's import.</summary>
    [Test]
    public void Of_stored_energy([Values(0, 5)] double kwh) =>
        Holds(
            """
            'storage': [{'name': 'b', 'charge_kw': 0, 'discharge_kw': 500, 'e_initial_kwh': X, 'e_max_kwh': 10,
                         'discharge_efficiency': 0.9}],
            'grid': {'import_price': <0.6, 0.3>, 'import_limit_kw': 100}, 'loads': [{'name': 'town', 'p_kw': 50}]
            """,
            kwh + 1e-3,
            values => values.StoredEnergyPerKwh["b"][0],
            0.9 * 0.6
        );

    /// <summary>
    /// A kWh in it spares 1 / 0.8 of a cheap kWh before it is full, and delivers 0.9 of a dear one after.
    /// </summary>
    [Test]
    public void Of_stored_energy_as_a_store_fills_and_empties()
    {
        const string fields = """
            'storage': [{'name': 'b', 'charge_kw': 500, 'discharge_kw': 500, 'e_initial_kwh': X, 'e_max_kwh': 10,
                         'charge_efficiency': 0.8, 'discharge_efficiency': 0.9}],
            'grid': {'import_price': <0.1, 0.6>, 'import_limit_kw': 900}, 'loads': [{'name': 'town', 'p_kw': 50}]
            """;
        MarginalValues values = Holds(fields, 2, values => values.StoredEnergyPerKwh["b"][0], 0.1 / 0.8);
        Assert.That(values.StoredEnergyPerKwh["b"][60 / minutes], Is.EqualTo(0.9 * 0.6));
    }

    [Test]
    public void Of_a_line() =>
        Holds(
            Feeder
                + ", 'network': {'base_kv': 11, 'root': 'a', "
                + "'lines': [{'from': 'b', 'to': 'a', 'r_ohm': 0.1, 'x_ohm': 0, 'limit_kw': X}]}",
            30,
            values => OverTime(values.LinesPerKwh.Single()),
            0.4 + 0.3
        );

    /// <summary>The line carries (1 - v²) * 1000 * 0.4² / (2 * 0.25) kW, which falls by 640 v for each pu.</summary>
    [Test]
    public void Of_a_voltage() =>
        Holds(
            Feeder
                + ", 'network': {'base_kv': 0.4, 'root': 'a', 'v_min_pu': X, "
                + "'lines': [{'from': 'a', 'to': 'b', 'r_ohm': 0.25, 'x_ohm': 0}]}",
            0.95,
            values => -OverTime(values.VoltagesPerPuHour["b"]),
            -640 * 0.95 * (0.4 + 0.3)
        );

    [Test]
    public void Of_a_carrier() =>
        Holds(
            """
            'converters': [{'name': 'pump', 'input': 'electricity', 'outputs': {'heat': 3}, 'p_max_kw': 100}],
            'grid': {'import_price': <0.3, 0.6>, 'import_limit_kw': 100},
            'loads': [{'name': 'rooms', 'carrier': 'heat', 'p_kw': X}]
            """,
            30,
            values => -OverTime(values.CarriersPerKwh["heat"]),
            -0.1 - 0.2
        );

    private double OverTime(IEnumerable<double> perHour) => perHour.Sum() * minutes / 60;

    /// <summary>
    /// Requires what raising X saves to be the same by hand, by the duals and by a central difference.
    /// </summary>
    private MarginalValues Holds(string fields, double at, Func<MarginalValues, double> read, double saving)
    {
        const double step = 5e-4;
        MarginalValues values = Solve(at).MarginalValues!;
        double byDifference = (Solve(at - step).Objective - Solve(at + step).Objective)!.Value / (2 * step);
        Assert.That(new[] { read(values), byDifference }, Is.All.EqualTo(saving));
        return values;

        SolveResult Solve(double limit) =>
            Engine.Solve(
                Site(
                    minutes,
                    2,
                    fields.Replace("X", FormattableString.Invariant($"{limit}"), StringComparison.Ordinal)
                ),
                ClosedLoop.Exact with
                {
                    Method = method,
                    Gap = 1e-10,
                    Prices = true,
                    AcSafe = false,
                }
            );
    }
}
