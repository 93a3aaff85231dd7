using static MicrogridEngine.Tests.CaseText;

namespace MicrogridEngine.Tests;

/// <summary>
/// Each case has three half-hour steps and one device, <c>d</c>, which a free and ample market balances unless a test
/// says otherwise.
/// </summary>
internal sealed class ScheduleCheckerTests
{
    private const string Unit =
        "'generators': [{'name': 'd', 'p_min_kw': 40, 'p_max_kw': 100, 'q_max_kvar': 10, 'cost_per_kwh': 0.5, ";
    private const string Store =
        "'storage': [{'name': 'd', 'charge_kw': 20, 'discharge_kw': 16, 'charge_efficiency': 0.5, "
        + "'discharge_efficiency': 0.8, 'e_initial_kwh': 10, ";
    private const string Plant =
        "'renewables': [{'name': 'd', 'p_kw': [10, -1, 6], 'q_kvar': -2}], 'penalties': {'renewable_per_kwh': 3}";
    private const string Clinic = "'loads': [{'name': 'd', 'p_kw': [10, -4, 10]}]";
    private const string Pump = "'loads': [{'name': 'd', 'kind': 'interruptible', 'p_kw': 10, 'q_kvar': 4, ";
    private const string Car = "'vehicles': [{'name': 'd', 'arrive_minute': 15, 'p_min_kw': 4, 'p_max_kw': 8, ";
    private const string Washer = "'appliances': [{'name': 'd', ";
    private const string Market = "'grid': {'import_price': [1, 2, 3], 'import_limit_kw': 10";
    private const string Feeder = """
        'network': {'base_kv': 1, 'root': 'a', 'v_min_pu': 0.9, 'v_max_pu': 1.05,
                    'lines': [{'from': 'c', 'to': 'b', 'r_ohm': 1, 'x_ohm': 0}, {'from': 'a', 'to': 'b', 'r_ohm': 1, 'x_ohm': 2, 'limit_kw': 50}]},
        """;

    [TestCase(Unit + "}]", "'p_kw': [30, 101, 2], 'on': [1, 1, 0]", "0 power 10, 1 power 1, 2 power 2")]
    [TestCase(
        Unit + "}]",
        "'p_kw': [40, 40, 0], 'q_kvar': [-1, 11, 3], 'on': [1, 1, 0]",
        "0 reactive_power 1, 1 reactive_power 1, 2 reactive_power 3"
    )]
    [TestCase(Unit + "}]", "'p_kw': [100.00009, 100.0002, 0], 'on': [1, 1, 0]", "1 power 0.0002")]
    [TestCase(Unit + "'min_up_minutes': 61}]", "'p_kw': [40, 40, 0], 'on': [1, 1, 0]", "2 min_up 30")]
    [TestCase(Unit + "'min_up_minutes': 600}]", "'p_kw': [0, 0, 40], 'on': [0, 0, 1]", "")]
    [TestCase(
        Unit + "'min_up_minutes': 60, 'initial': {'on': true, 'minutes': 29}}]",
        "'p_kw': [40, 0, 0], 'on': [1, 0, 0]",
        "1 min_up 30"
    )]
    [TestCase(
        Unit + "'min_up_minutes': 60, 'initial': {'on': true, 'minutes': 30}}]",
        "'p_kw': [40, 0, 0], 'on': [1, 0, 0]",
        ""
    )]
    [TestCase(
        Unit + "'min_down_minutes': 60, 'initial': {'on': true}}]",
        "'p_kw': [0, 40, 40], 'on': [0, 1, 1]",
        "1 min_down 30"
    )]
    [TestCase(
        Unit + "'ramp_kw_per_minute': 1}]",
        "'p_kw': [45, 77, 0], 'on': [1, 1, 0]",
        "0 ramp 5, 1 ramp 2, 2 ramp 37"
    )]
    [TestCase(
        Unit + "'ramp_kw_per_minute': 1, 'initial': {'on': true, 'p_kw': 500}}]",
        "'p_kw': [69, 40, 0], 'on': [1, 1, 0]",
        "0 ramp 1"
    )]
    [TestCase(
        Unit + "'ramp_kw_per_minute': 1, 'initial': {'on': true}}]",
        "'p_kw': [100, 70, 40], 'on': [1, 1, 1]",
        ""
    )]
    [TestCase(
        Store + "'e_max_kwh': 99}]",
        "'p_kw': [-21, 17, 0], 'q_kvar': [0, 0, 1]",
        "0 power 1, 1 power 1, 2 reactive_power 1"
    )]
    [TestCase(
        Store + "'e_min_kwh': 6, 'e_max_kwh': 12, 'e_final_kwh': 9}]",
        "'p_kw': [-12, 12.8, -8]",
        "0 max_energy 1, 1 min_energy 1, 2 final_energy 2"
    )]
    [TestCase(Store + "'e_max_kwh': 99}]", "'p_kw': [8, -8, 0], 'e_kwh': [5, 7, 8]", "2 stated_energy 1")]
    [TestCase(Store + "'e_min_kwh': [12, 10, 12], 'e_max_kwh': 99}]", "'p_kw': [0, 0, 0]", "2 min_energy 2")]
    [TestCase(Store + "'e_max_kwh': [8, 10, 8]}]", "'p_kw': [0, 0, 0]", "2 max_energy 2")]
    [TestCase(
        Plant,
        "'p_kw': [11, 0, -1], 'q_kvar': [-2, 1, -3]",
        "0 power 1, 1 reactive_power 1, 2 power 1, 2 reactive_power 1"
    )]
    [TestCase(Clinic, "'p_kw': [7, -3, 12]", "0 critical_load 3, 1 power 1, 2 power 2")]
    [TestCase(Clinic, "'p_kw': [10, -4, 10], 'q_kvar': [0, 1, 0]", "1 reactive_power 1")]
    [TestCase(Pump + "}]", "'p_kw': [5, 5, 10], 'q_kvar': [2, 3, 4]", "1 power_factor 1")]
    [TestCase(
        Pump + "'shed_reactive_freely': true}]",
        "'p_kw': [5, 11, 10], 'q_kvar': [0, 3, 5]",
        "1 power 1, 2 reactive_power 1"
    )]
    [TestCase(Car + "'depart_minute': 60, 'energy_kwh': 99}]", "'p_kw': [5, 8, 2]", "0 power 1, 2 power 2")]
    [TestCase(Car + "'depart_minute': 90, 'energy_kwh': 99}]", "'p_kw': [2, 3, 1]", "2 min_charge 3")]
    [TestCase(Car + "'depart_minute': 90, 'energy_kwh': 5}]", "'p_kw': [4, 8, 0]", "1 max_energy 1")]
    [TestCase(
        Washer + "'profile_kw': [2, 1], 'earliest_minute': 0, 'deadline_minute': 90}]",
        "'p_kw': [2, 0, 1]",
        "1 profile 1"
    )]
    [TestCase(
        Washer + "'profile_kw': [2], 'earliest_minute': 1, 'deadline_minute': 89}]",
        "'p_kw': [2, 0, 0]",
        "1 profile 2"
    )]
    [TestCase(
        Washer + "'profile_kw': [2], 'earliest_minute': 1, 'deadline_minute': 89}]",
        "'p_kw': [0, 0, 2]",
        "1 profile 2"
    )]
    [TestCase(
        Washer + "'profile_kw': [3, 6], 'profile_step_minutes': 20, 'earliest_minute': 0, 'deadline_minute': 90}]",
        "'p_kw': [0, 4, 2]",
        ""
    )]
    [TestCase(
        Washer + "'profile_kw': [2], 'earliest_minute': -60, 'deadline_minute': 0}]",
        "'p_kw': [2, 0, 0]",
        "0 power 2"
    )]
    [TestCase(
        Market + "}, 'loads': [{'name': 'd', 'p_kw': [11, -2, 0]}]",
        "'p_kw': [11, -2, 0]",
        "0 power 1, 1 power 2"
    )]
    [TestCase(
        Market + ", 'export_price': 0, 'q_limit_kvar': 1}, 'loads': [{'name': 'd', 'p_kw': -10, 'q_kvar': [0, 0, 3]}]",
        "'p_kw': [-10, -10, -10], 'q_kvar': [0, 0, 3]",
        "2 reactive_power 2"
    )]
    [TestCase("'grid': {'schedule_kw': 10}, " + Clinic, "'p_kw': [10, -4, 10]", "1 power 14")]
    [TestCase("'grid': null, " + Plant, "'p_kw': [1, 0, 0]", "0 power 1")]
    [TestCase(
        Feeder + "'loads': [{'name': 'd', 'bus': 'c', 'p_kw': [47.5, 90, -52.5]}]",
        "'p_kw': [47.5, 90, -52.5]",
        "1 voltage 0.1, 1 line 40, 2 voltage 0.0011898, 2 voltage 0.05, 2 line 2.5"
    )]
    public void Each_broken_rule_is_found_with_its_step_and_amount(string fields, string plan, string expected) =>
        Assert.That(Summary(Check(fields, plan)), Is.EqualTo(expected));

    [TestCase(
        Unit + "'cost_per_hour': 6, 'start_cost': 7}]",
        "'p_kw': [40, 0, 60], 'on': [1, 0, 1]",
        "generation 31, start 14"
    )]
    [TestCase(
        Store + "'e_max_kwh': 99, 'wear_per_kwh': 0.25, 'end_value_per_kwh': 2}]",
        "'p_kw': [8, -8, 0]",
        "wear 1, stored_energy 6"
    )]
    [TestCase(Plant, "'p_kw': [8, 0, 2]", "curtailment 9")]
    [TestCase(Clinic, "'p_kw': [7, -4, 10]", "unserved 150")]
    [TestCase(Pump + "}]", "'p_kw': [5, 0, 10], 'q_kvar': [2, 0, 4]", "shedding 15")]
    [TestCase(Pump + "'penalty_per_kwh': 4}]", "'p_kw': [5, 0, 10], 'q_kvar': [2, 0, 4]", "shedding 30")]
    [TestCase(Car + "'depart_minute': 165, 'energy_kwh': 12}]", "'p_kw': [0, 8, 0]", "vehicle_shortfall 4")]
    [TestCase(Car + "'depart_minute': 15, 'energy_kwh': 12}]", "'p_kw': [0, 0, 0]", "")]
    [TestCase(
        Washer + "'profile_kw': [2, 3], 'earliest_minute': 0, 'deadline_minute': 900}]",
        "'p_kw': [0, 0, 2]",
        "appliance_delay 3"
    )]
    [TestCase(
        Washer + "'profile_kw': [2, 3], 'earliest_minute': 0, 'deadline_minute': 900}]",
        "'p_kw': [0, 0, 0]",
        "appliance_delay 5"
    )]
    [TestCase(
        Washer + "'profile_kw': [2, 3], 'earliest_minute': 60, 'deadline_minute': 900}]",
        "'p_kw': [0, 0, 0]",
        ""
    )]
    [TestCase(
        Washer + "'profile_kw': [0, 3], 'earliest_minute': 0, 'deadline_minute': 900}]",
        "'p_kw': [0, 0, 0]",
        "appliance_delay 3"
    )]
    [TestCase(Market + ", 'export_price': 5}, " + Clinic, "'p_kw': [10, -4, 10]", "grid 10")]
    public void Costs_agree_with_sums_done_by_hand(string fields, string plan, string expected)
    {
        CheckReport report = Check(fields, plan);

        Assert.That(
            string.Join(
                ", ",
                report.Costs.Where(cost => cost.Value != 0).Select(cost => $"{cost.Key} {cost.Value:G9}")
            ),
            Is.EqualTo(expected)
        );
        Assert.That(report.Objective, Is.EqualTo(report.Costs.Values.Sum()));
    }

    [Test]
    public void Energy_not_served_or_used_is_totalled()
    {
        using (Assert.EnterMultipleScope())
        {
            Assert.That(
                Check(Pump + "'shed_reactive_freely': true}]", "'p_kw': [5, 9.9999999, 10]").ShedKwh,
                Is.EqualTo(2.5)
            );
            Assert.That(Check(Plant, "'p_kw': [8, 0, 2]").CurtailedKwh, Is.EqualTo(3));
            Assert.That(Check(Clinic, "'p_kw': [7, -4, 10]").UnservedKwh, Is.EqualTo(1.5));
            Assert.That(
                Check(Car + "'depart_minute': 165, 'energy_kwh': 12}]", "'p_kw': [0, 8, 0]").VehicleShortfallKwh,
                Is.EqualTo(2)
            );
        }
    }

    [Test]
    public void Flows_follow_each_lines_direction_and_voltages_fall_away_from_the_root()
    {
        CheckReport report = Check(
            Feeder + "'loads': [{'name': 'd', 'bus': 'c', 'p_kw': 10, 'q_kvar': 5}]",
            "'p_kw': [10, 10, 10], 'q_kvar': [5, 5, 5]"
        );

        Assert.That(
            report.Lines.Select(line => (line.From, line.PKw[0], line.QKvar[0])),
            Is.EqualTo(new[] { ("c", -10.0, -5.0), ("a", 10.0, 5.0) })
        );
        Assert.That(
            "abc".Select(bus => report.VoltagesPu[$"{bus}"][2]),
            Is.EqualTo(new[] { 1, Math.Sqrt(0.96), Math.Sqrt(0.94) }).Within(1e-12)
        );
    }

    [Test]
    public void An_ample_grid_limit_hides_no_imbalance()
    {
        CheckReport report = Check(
            Clinic,
            "'p_kw': [10, -4, 10]",
            grid: "'p_kw': [9.999, -3, 10.000009], 'q_kvar': [0, 0, 2]"
        );

        Assert.That(Summary(report), Is.EqualTo("0 supply 0.001, 1 surplus 1, 2 reactive_balance 2"));
        Assert.That(
            report.Violations[0].Describe(),
            Is.EqualTo("In step 0, supply falls 0.001 kW short of demand (supply).")
        );
    }

    [Test]
    public void Soft_energy_targets_are_priced_but_the_lowest_floor_so_far_stays_hard()
    {
        const string Fields = Store + "'e_min_kwh': [6, 12, 7], 'e_max_kwh': 99, 'e_final_kwh': 20}]";
        OperatingRules soft = new() { SoftEnergyTargets = true };

        CheckReport idle = Check(Fields, "'p_kw': [0, 0, 0]", soft);

        Assert.That(idle.Violations, Is.Empty);
        Assert.That(idle.Costs[CostCategories.StorageShortfall], Is.EqualTo(2 * (2 + 10)));
        Assert.That(Summary(Check(Fields, "'p_kw': [0, 0, 8]", soft)), Is.EqualTo("2 min_energy 1"));
    }

    [Test]
    public void A_committed_status_must_be_kept()
    {
        OperatingRules committed = new() { FirstStepStatus = OperatingRules.Strict.FirstStepStatus.Add("d", true) };

        Assert.That(
            Summary(Check(Unit + "}]", "'p_kw': [0, 40, 40], 'on': [0, 1, 1]", committed)),
            Is.EqualTo("0 status 1")
        );
    }

    [TestCase(Unit + "}]")]
    [TestCase(Store + "'e_max_kwh': 99}]")]
    [TestCase(Plant)]
    [TestCase(Clinic)]
    [TestCase(Pump + "}]")]
    [TestCase(Car + "'depart_minute': 90, 'energy_kwh': 5}]")]
    [TestCase(Washer + "'profile_kw': [2], 'earliest_minute': 0, 'deadline_minute': 900}]")]
    public void A_power_that_is_not_a_number_is_a_violation(string fields)
    {
        CheckReport report = Check(fields, "'p_kw': [null, 0, 0], 'on': [0, 0, 0]");

        Assert.That(
            report.Violations.Select(violation => violation.Describe()),
            Does.Contain("In step 0, the schedule gives no finite number for 'd' (power).")
        );
    }

    [TestCase(Clinic, "'p_kw': [10, -4]", "p_kw for 'd' must have 3 entries, one per step, but has 2")]
    [TestCase(Unit + "}]", "'p_kw': [0, 0, 0]", "on for 'd' must have 3 entries")]
    [TestCase("'loads': [{'name': 'other', 'p_kw': 0}]", "'p_kw': [0, 0, 0]", "nothing for 'other'")]
    [TestCase("'loads': []", "'p_kw': [0, 0, 0]", "devices that the case lacks: 'd'")]
    public void A_schedule_for_another_case_is_bad_input(string fields, string plan, string message) =>
        Assert.That(Refusal(() => Check(fields, plan, grid: "'p_kw': [0, 0, 0]")), Does.Contain(message));

    private static string Summary(CheckReport report) =>
        string.Join(
            ", ",
            report.Violations.Select(violation =>
                $"{violation.Step} {violation.Limit} {Math.Round(violation.Amount, 7):0.#######}"
            )
        );

    private static CheckReport Check(string fields, string plan, OperatingRules? rules = null, string? grid = null)
    {
        string market = fields.Contains("'grid'", StringComparison.Ordinal)
            ? ""
            : "'grid': {'import_price': 0, 'import_limit_kw': 1e12, 'export_price': 0},";
        MicrogridCase window = new CaseTimeline(
            MicrogridCase.Parse(Requote($"{{'step_minutes': 30, 'horizon_steps': 3, {market} {fields}}}"))
        ).Window(0, 3);

        using ScratchFolder folder = new();
        Schedule schedule = Schedule.Load(
            folder.Write("result.json", Requote($"{{'grid': {{{grid ?? plan}}}, 'devices': {{'d': {{{plan}}}}}}}"))
        );
        if (grid is null && window.Devices.Single() is Generator or Storage or Renewable)
        {
            schedule = schedule with
            {
                Grid = new()
                {
                    PKw = [.. schedule.Grid.PKw.Select(p => -p)],
                    QKvar = [.. schedule.Grid.QKvar.Select(q => -q)],
                },
            };
        }

        return ScheduleChecker.Check(window, schedule, rules ?? OperatingRules.Strict);
    }
}
