using static MicrogridEngine.Tests.CaseText;

namespace MicrogridEngine.Tests;

internal sealed class CaseValidationTests
{
    private const string Unit = "'generators': [{'name': 'g', 'p_max_kw': 10, 'cost_per_kwh': 1, ";
    private const string Store =
        "'storage': [{'name': 'b', 'charge_kw': 1, 'discharge_kw': 1, 'e_initial_kwh': 0, 'e_max_kwh': 9, ";
    private const string Washer = "'appliances': [{'name': 'w', 'earliest_minute': 10, 'deadline_minute': 150, ";

    private static readonly MicrogridCase Blank = new() { StepMinutes = 60, HorizonSteps = 3 };

    private static IEnumerable<TestCaseData> BuiltInCode()
    {
        Generator unit = new()
        {
            Name = "g",
            PMaxKw = 1,
            CostPerKwh = 1,
        };
        (MicrogridCase Site, string Message)[] faults =
        [
            (Blank with { StepMinutes = double.NaN }, "step_minutes: must be a finite number, but is NaN"),
            (Blank with { HorizonSteps = 0 }, "horizon_steps: must be at least 1"),
            (Blank with { Penalties = null! }, "penalties: must not be null"),
            (Blank with { Series = null! }, "series: must not be null"),
            (Blank with { Start = new(DateTime.UnixEpoch, TimeSpan.FromHours(20)) }, "start: its offset from UTC"),
            (Blank with { Loads = default }, "loads: must be a list"),
            (Blank with { Generators = [null!] }, "generators[0]: must not be null"),
            (Blank with { Generators = [unit with { Name = null! }] }, "generators[0].name: must not be null"),
            (
                Blank with
                {
                    Generators = [unit with { Initial = null! }],
                },
                "generators[\"g\"].initial: must not be null"
            ),
            (
                Blank with
                {
                    Generators = [unit with { PMaxKw = double.PositiveInfinity }],
                },
                "p_max_kw: must be a finite number"
            ),
            (
                Blank with
                {
                    Loads =
                    [
                        new()
                        {
                            Name = "l",
                            PKw = 1,
                            Kind = (LoadKind)7,
                        },
                    ],
                },
                "kind: must be \"critical\" or"
            ),
            (
                Blank with
                {
                    Loads = [new() { Name = "l", PKw = StepValue.PerStep(1, double.NaN, 1) }],
                },
                "loads[\"l\"].p_kw in step 1: must be a finite number"
            ),
            (
                Blank with
                {
                    Loads = [new() { Name = "l", PKw = StepValue.Series("x", double.NaN) }],
                },
                "p_kw.scale: must be a finite number"
            ),
            (
                Blank with
                {
                    HorizonSteps = 2_000_000,
                    Generators = [.. Enumerable.Range(0, 600).Select(n => unit with { Name = $"g{n}" })],
                },
                "horizon_steps: 2000000 steps of 601"
            ),
        ];
        return faults.Select(fault => new TestCaseData(fault.Site, fault.Message).SetArgDisplayNames(fault.Message));
    }

    [TestCase(Unit + "'p_min_kw': 11}]", "generators[\"g\"].p_min_kw: 11 is above p_max_kw, which is 10")]
    [TestCase(Unit + "'q_min_kvar': 1}]", "q_min_kvar: 1 is above q_max_kvar")]
    [TestCase(Unit + "'start_cost': -1}]", "start_cost: must not be negative, but is -1")]
    [TestCase(Unit + "'min_up_minutes': -5}]", "min_up_minutes: must not be negative")]
    [TestCase(Unit + "'cost_per_hour': 1e200}]", "cost_per_hour: must be at most 1E+15")]
    [TestCase(Unit + "'initial': {'minutes': -1}}]", "generators[\"g\"].initial.minutes: must not be negative")]
    [TestCase(Unit + "}], 'loads': [{'name': 'g', 'p_kw': 1}]", "loads[\"g\"].name: 'g' is a duplicate")]
    [TestCase(Store + "'charge_efficiency': 95}]", "charge_efficiency: must be at most 1, but is 95")]
    [TestCase(Store + "'discharge_efficiency': 0}]", "discharge_efficiency: must be above 0")]
    [TestCase(Store + "'e_min_kwh': 10}]", "storage[\"b\"].e_min_kwh: 10 is above e_max_kwh")]
    [TestCase(Store + "'e_min_kwh': [1, 1, 10]}]", "storage[\"b\"].e_min_kwh in step 2: 10 is above e_max_kwh")]
    [TestCase(Store + "'e_final_kwh': 10}]", "e_final_kwh: 10 is above e_max_kwh")]
    [TestCase(Washer + "'profile_kw': []}]", "appliances[\"w\"].profile_kw: must last from 1")]
    [TestCase(Washer + "'profile_kw': [-1]}]", "profile_kw[0]: must not be negative")]
    [TestCase(Washer + "'profile_kw': [1, 1]}]", "is too short: it holds 1 whole step, and profile_kw needs 2")]
    [TestCase(
        "'vehicles': [{'name': 'v', 'arrive_minute': 5, 'depart_minute': 4, 'energy_kwh': 1, 'p_max_kw': 1}]",
        "arrive_minute: 5 is above depart_minute"
    )]
    [TestCase("'loads': [{'name': 'grid', 'p_kw': 1}]", "name: 'grid' is reserved")]
    [TestCase("'loads': [{'name': ' ', 'p_kw': 1}]", "loads[0].name: must not be blank")]
    [TestCase("'loads': [{'name': 'l', 'p_kw': [1, 2]}]", "loads[\"l\"].p_kw: is too short: it has 2 of the 3 entries")]
    [TestCase(
        "'start': '2024-01-01', 'loads': [{'name': 'l', 'kind': 'interruptible', 'p_kw': [1, -2, 3]}]",
        "p_kw in step 1 (2024-01-01T01:00:00): must not be negative"
    )]
    [TestCase(
        "'grid': {'import_price': 1, 'import_limit_kw': [1, 1, -1]}",
        "grid.import_limit_kw in step 2: must not be negative"
    )]
    [TestCase("'grid': {'schedule_kvar': []}", "grid.schedule_kvar: is too short")]
    [TestCase(
        "'penalties': {'interruptible_load_per_kwh': -2}",
        "penalties.interruptible_load_per_kwh: must not be negative"
    )]
    [TestCase(
        "'network': {'base_kv': 1, 'root': 'a', 'lines': [], 'v_min_pu': 1.1}",
        "network.v_min_pu: 1.1 is above v_max_pu"
    )]
    [TestCase(
        "'network': {'base_kv': 1, 'root': 'a', 'lines': []}, " + Unit + "'bus': 'z'}]",
        "generators[\"g\"].bus: unknown bus 'z'; the network has 'a'"
    )]
    [TestCase("'time_zone': 'Mars/Olympus'", "time_zone: 'Mars/Olympus' is not a time zone")]
    [TestCase("'time_zone': 'Europe/Berlin', 'start': '2024-03-31T02:30'", "start: 2024-03-31T02:30:00 does not exist")]
    public void A_case_that_breaks_a_rule_is_refused_by_field(string fields, string message) =>
        Assert.That(Refusal(() => new CaseTimeline(Parse(fields)).Require(3)), Does.Contain(message));

    [TestCaseSource(nameof(BuiltInCode))]
    public void A_case_built_in_code_meets_the_same_rules(MicrogridCase site, string message) =>
        Assert.That(Refusal(() => new CaseTimeline(site).Require(3)), Does.Contain(message));

    [TestCase("ab bc cd db", "network.lines: must form a tree, but there is a loop through the buses 'b', 'c', 'd'")]
    [TestCase("ab ba", "a loop through the buses 'a', 'b'")]
    [TestCase("ab bb", "a loop through the buses 'b'")]
    [TestCase("ab cd", "network.lines: must form one tree, but the buses 'c', 'd' are an island")]
    [TestCase("bc", "network.root: unknown bus 'a'")]
    public void The_lines_must_form_one_tree(string lines, string message)
    {
        Network network = new()
        {
            BaseKv = 1,
            Root = "a",
            Lines =
            [
                .. lines
                    .Split(' ')
                    .Select(ends => new Line
                    {
                        From = ends[..1],
                        To = ends[1..],
                        ROhm = 1,
                        XOhm = 1,
                    }),
            ],
        };

        Assert.That(Refusal(() => _ = new CaseTimeline(Blank with { Network = network })), Does.Contain(message));
    }

    [TestCase("'loads': [{'name': 'l', 'bus': 'ignored', 'p_kw': -1}]")]
    [TestCase("'loads': [{'name': 'l', 'kind': 'interruptible', 'p_kw': [1, 1, 1, -1]}]")]
    [TestCase("'vehicles': [{'name': 'v', 'arrive_minute': -5, 'depart_minute': -5, 'energy_kwh': 1, 'p_max_kw': 1}]")]
    [TestCase("'appliances': [{'name': 'w', 'earliest_minute': -10, 'deadline_minute': 0, 'profile_kw': [1, 1]}]")]
    [TestCase("'grid': {'import_price': -1, 'import_limit_kw': 0, 'export_price': -2}")]
    public void Odd_but_meaningful_cases_are_accepted(string fields) =>
        Assert.That(() => new CaseTimeline(Parse(fields)).Require(3), Throws.Nothing);
}
