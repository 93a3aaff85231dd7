using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Rules;

[DefaultFloatingPointTolerance(1e-4)]
public sealed class OwnRuleTests
{
    /// <summary>Each unit gives 30 of the 50 kW, for 0.1 and 0.2. The grid asks 0.5.</summary>
    private const string TwoUnits = """
        'generators': [{'name': 'd1', 'p_max_kw': 30, 'cost_per_kwh': 0.1, 'co2_kg_per_kwh': 1},
                       {'name': 'd2', 'p_min_kw': 5, 'p_max_kw': 30, 'cost_per_kwh': 0.2}],
        'grid': {'import_price': 0.5, 'import_limit_kw': 100}, 'loads': [{'name': 'town', 'p_kw': 50}]
        """;

    /// <summary>The diesel burns 0.25 litres a kWh at 0.8, so a kWh of it costs 0.2.</summary>
    internal const string Diesel = """
        'generators': [{'name': 'd1', 'p_max_kw': 40, 'fuel_litres_per_hour': [[0, 0], [40, 10]],
                        'fuel_price_per_litre': 0.8}],
        'loads': [{'name': 'town', 'p_kw': 40}]
        """;

    [TestCase("'terms': {'d1.on': 1, 'd2.on': 1}, 'max': 1", 2 * (3 + 10))]
    [TestCase("'terms': {'d1.p_kw': 1, 'd2.p_kw': 1}, 'max': <40, 50>", (3 + 2 + 5) + (3 + 4))]
    [TestCase("'terms': {'d1.p_kw': 1, 'd2.p_kw': -1}, 'min': 0, 'max': 0", 2 * (2.5 + 5))]
    [TestCase("'terms': {'grid.kwh': 1, 'town.kwh': -0.2}, 'min': 0, 'per': 'horizon'", 14 + (20 * 0.3))]
    [TestCase("'terms': {'d1.co2_kg': 1}, 'max': 50, 'per': 'day'", 14 + (10 * 0.1))]
    [TestCase("'terms': {'d1.kwh': <1, 0>}, 'max': 10, 'per': 'month'", (1 + 6 + 5) + 7)]
    [TestCase("'terms': {'d2.hours_on': 1}, 'max': 1, 'per': 'horizon'", 7 + 13)]
    [TestCase("'terms': {'d2.starts': 1}, 'max': 0, 'per': 'day'", 2 * 13)]
    [TestCase("'terms': {'d2.kwh': 1}, 'max': 0, 'penalty': 0.1", 14 + (40 * 0.1))]
    [TestCase("'terms': {'d2.kwh': 1}, 'max': 10, 'penalty': 0.1, 'per': 'day'", 14 + (30 * 0.1))]
    [TestCase("'terms': {'d2.kwh': 1}, 'max': 10, 'penalty': 1, 'per': 'day'", 14 + (30 * 0.3))]
    [TestCase("'terms': {'d2.kwh': 1}, 'max': 30, 'so_far': 20, 'per': 'day'", 14 + (30 * 0.3))]
    [TestCase("'terms': {'d2.kwh': 1}, 'max': 30, 'so_far': 99, 'per': 'day'", 2 * 13)]
    // Two hours of the day owe a twelfth of its minimum.
    [TestCase("'terms': {'grid.import_kwh': 1}, 'min': 120, 'per': 'day'", 14 + (10 * 0.3))]
    [TestCase("'terms': {'grid.import_kwh': -1}, 'max': -120, 'per': 'day'", 14 + (10 * 0.3))]
    public void A_rule_costs_what_it_does_by_hand(string rule, double cost)
    {
        foreach (int minutes in (int[])[60, 30])
        {
            CostsInEveryMethod(Site(minutes, 2, $"{TwoUnits}, 'rules': [{{'name': 'r', {rule}}}]"), cost);
        }
    }

    /// <summary>Each day's 10 litres make 40 kWh, which go to its dearest hour.</summary>
    [Test]
    public void Each_local_day_and_month_has_its_own_limit(
        [Values(60, 20)] int minutes,
        [Values("day", "month")] string per
    )
    {
        MicrogridCase site = Site(
            minutes,
            4,
            $$"""
            {{Diesel}}, 'start': '2021-01-31T21:00Z', 'time_zone': 'Europe/Paris',
            'grid': {'import_price': <0.9, 0.5, 0.3, 0.4>, 'import_limit_kw': 100},
            'rules': [{'name': 'fuel', 'terms': {'d1.litres': 1}, 'max': 10, 'per': '{{per}}'}]
            """
        );
        RuleAccount fuel = Costs(site, 40 * (0.2 + 0.5 + 0.3 + 0.2)).Report!.Rules["fuel"];
        Assert.That(fuel.Steps, Is.EqualTo(new[] { 0, 120 / minutes }));
        Assert.That(fuel.Sums, Is.EqualTo(new[] { 10.0, 10 }));
    }

    [TestCase("'b.discharge_kwh': 1", "'max': 4, 'per': 'horizon'", 10 - (4 * 0.8))]
    [TestCase("'b.e_kwh': 1", "'max': 3", 10 - (3 * 0.8))]
    // A store with no losses could meet this by charging and discharging at once.
    [TestCase("'b.charge_kwh': <0, 1>", "'min': 10, 'per': 'horizon'", 10 + (10 * 0.9))]
    // So could the grid, by importing what it exports.
    [TestCase("'grid.export_kwh': 1", "'min': 5, 'per': 'horizon'", 1 + (15 * 0.1))]
    public void Stores_and_the_grid_give_their_true_quantities(string term, string limit, double cost)
    {
        foreach (int minutes in (int[])[60, 30])
        {
            string fields = $$"""
                'storage': [{'name': 'b', 'charge_kw': 10, 'discharge_kw': 15, 'e_initial_kwh': 0, 'e_max_kwh': 10}],
                'grid': {'import_price': <0.1, 0.9>, 'import_limit_kw': 100, 'export_price': 0},
                'loads': [{'name': 'home', 'p_kw': 10}], 'rules': [{'name': 'r', 'terms': { {{term}} }, {{limit}}}]
                """;
            bool exports = term.Contains("export", StringComparison.Ordinal);
            CostsInEveryMethod(
                Site(
                    minutes,
                    2,
                    exports
                        ? fields
                            .Replace("'charge_kw': 10", "'charge_kw': 15")
                            .Replace("'e_max_kwh': 10", "'e_max_kwh': 15")
                        : fields
                ),
                cost
            );
        }
    }

    /// <summary>20 kW burn 2 litres on the first piece of the curve, though the second could burn 8.</summary>
    [Test]
    public void A_minimum_on_fuel_cannot_be_met_by_filling_the_curve_out_of_order([Values(0, 1)] double price) =>
        Costs(
            Site(
                60,
                1,
                $$"""
                'generators': [{'name': 'd1', 'p_max_kw': 40, 'fuel_litres_per_hour': [[0, 0], [20, 2], [40, 10]],
                                'fuel_price_per_litre': {{price}}}],
                'grid': {'import_price': 1, 'import_limit_kw': 100, 'export_price': -1},
                'loads': [{'name': 'town', 'p_kw': 20}], 'rules': [{'name': 'r', 'terms': {'d1.litres': 1}, 'min': 6}]
                """
            ),
            (6 * price) + 10
        );

    [Test]
    public void A_rule_of_one_step_is_in_that_steps_block()
    {
        Formulation model = Normaliser.Normalise(
            Agreement.Formulate(
                Site(
                    60,
                    2,
                    TwoUnits + ", 'rules': [{'name': 'r', 'terms': {'d1.on': 1, 'd2.on': 1}, 'max': 1, 'penalty': 2}]"
                )
            )
        )!;
        Assert.That(model.Rows, Has.Length.EqualTo(2));
        Assert.That(new StepDecomposer(model).CouplingRows, Is.Empty);
    }

    [Test]
    public void The_checker_names_a_rule_that_a_schedule_breaks()
    {
        MicrogridCase site = Site(60, 2, TwoUnits);
        Rule rule = new()
        {
            Name = "quiet",
            Terms = new Dictionary<string, StepValue> { ["d2.kwh"] = 1 },
            Max = 25,
            Per = RulePeriod.Day,
        };
        Violation broken = Engine.Check(site with { Rules = [rule] }, Costs(site, 14).Schedule!).Violations.Single();
        Assert.That(broken.Describe(), Is.EqualTo("In step 1, the rule 'quiet' is missed by 15 (rule)."));
    }

    [TestCase("'terms': {'d1.litres': 1}, 'max': 19.9, 'per': 'day'")]
    [TestCase("'terms': {'d1.on': 1}, 'max': <1, 0>")]
    [TestCase("'terms': {'d1.kwh': 1}, 'min': 90, 'per': 'horizon'")]
    public void An_infeasible_case_names_the_rule(string rule)
    {
        MicrogridCase site = Site(
            30,
            2,
            $"{Diesel}, 'rules': [{{'name': 'idle', 'terms': {{'d1.p_kw': 1}}, 'max': 40}}, {{'name': 'tank', {rule}}}]"
        );
        foreach (string method in (string[])["auto", "milp"])
        {
            SolveResult result = Engine.Solve(site, new() { Method = method });
            Assert.That((result.Status, result.Cause!.Where), Is.EqualTo((SolveStatus.Infeasible, "tank")));
            Assert.That(result.Message, Does.Contain("the limit at fault is the rule 'tank'"));
        }
    }

    [TestCase("'terms': {'d1.liters': 1}, 'max': 1", "the nearest term is 'd1.litres'")]
    [TestCase("'terms': {'twon.kwh': 1}, 'max': 1", "names no device; the nearest term is 'town.kwh'")]
    [TestCase("'terms': {'grid.import': 1}, 'max': 1", "the nearest term is 'grid.import_kwh'")]
    [TestCase("'terms': {'town.on': 1}, 'max': 1", "it has 'p_kw', 'kwh', 'co2_kg'")]
    [TestCase("'terms': {'d1': 1}, 'max': 1", "rules[\"r\"].terms: 'd1' names no quantity")]
    [TestCase("'terms': {}, 'max': 1", "at least one term")]
    [TestCase("'terms': {'d1.on': 1}", "needs a min or a max")]
    [TestCase("'terms': {'d1.on': 1}, 'min': 2, 'max': 1", "2 is above max")]
    [TestCase("'terms': {'d1.on': 1}, 'min': [0, 2], 'max': 1", "rules[\"r\"].min in step 1")]
    [TestCase("'terms': {'d1.on': 1}, 'max': [1]", "rules[\"r\"].max: is too short")]
    [TestCase("'terms': {'d1.on': 1}, 'max': 1, 'so_far': 1", "only for a rule per day or per month")]
    [TestCase("'terms': {'d1.on': 1}, 'max': 1}, {'name': 'r', 'terms': {'d1.on': 1}, 'max': 1", "duplicate")]
    public void A_bad_rule_is_refused_with_its_cause(string rule, string message) =>
        Assert.That(
            () => Engine.Solve(Site(60, 2, $"{Diesel}, 'rules': [{{'name': 'r', {rule}}}]")),
            Throws.TypeOf<InputException>().With.Message.Contains(message)
        );
}
