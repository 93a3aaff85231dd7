namespace MicrogridEngine.Tests;

internal sealed class CaseWarningTests
{
    private const string Unit = "'generators': [{'name': 'g', 'p_min_kw': 5, 'p_max_kw': 10, 'cost_per_kwh': 1, ";
    private const string Store =
        "'storage': [{'name': 'b', 'charge_kw': 1, 'discharge_kw': 1, 'e_min_kwh': 2, 'e_max_kwh': 9, ";
    private const string Pump = "'loads': [{'name': 'l', 'p_kw': 1, 'kind': 'interruptible'}], ";
    private const string Motor = "'loads': [{'name': 'l', 'p_kw': 1, 'q_kvar': [0, 2, 2]}], ";

    [TestCase(
        Unit + "'initial': {'on': true, 'p_kw': 12}}]",
        "'g': initial.p_kw 12 is outside its limits, and is clipped to 10"
    )]
    [TestCase(Store + "'e_initial_kwh': 1}]", "'b': e_initial_kwh 1 is below e_min_kwh (2)")]
    [TestCase(Store + "'e_initial_kwh': 10}]", "'b': e_initial_kwh 10 is above e_max_kwh (9)")]
    [TestCase("'renewables': [{'name': 'pv', 'p_kw': [1, -0.5, -1]}]", "'pv': p_kw is negative, first in step 1")]
    [TestCase(Motor + Unit + "}]", "The loads need reactive power, first in step 1")]
    [TestCase(
        Motor + "'grid': {'import_price': 1, 'import_limit_kw': 5, 'q_limit_kvar': 0}",
        "The loads need reactive power"
    )]
    public void A_doubtful_case_draws_one_warning(string fields, string warning) =>
        Assert.That(new CaseTimeline(CaseText.Parse(fields)).Warnings(3).Single(), Does.Contain(warning));

    [TestCase(Unit + "'initial': {'on': false, 'p_kw': 12}}]")]
    [TestCase("'renewables': [{'name': 'pv', 'p_kw': [1, 1, 1, -1]}]")]
    [TestCase(Motor + Unit + "'q_max_kvar': 3}]")]
    [TestCase(Motor + "'grid': {'import_price': 30, 'import_limit_kw': 5}")]
    [TestCase(Pump + Unit + "'cost_per_hour': 20}], 'penalties': {'interruptible_load_per_kwh': 2}")]
    [TestCase(Pump + "'grid': {'import_price': 1, 'import_limit_kw': 1e9}")]
    [TestCase(
        Pump + "'storage': [{'name': 'b', 'charge_kw': 1e5, 'discharge_kw': 1e5, 'e_max_kwh': 4e5, 'e_initial_kwh': 0}]"
    )]
    public void A_sound_case_draws_none(string fields) =>
        Assert.That(new CaseTimeline(CaseText.Parse(fields)).Warnings(3), Is.Empty);

    [Test]
    public void A_flaw_that_a_whole_fleet_shares_is_counted_rather_than_repeated()
    {
        MicrogridCase site = CaseText.Parse("") with
        {
            Renewables = [.. Enumerable.Range(0, 1000).Select(home => new Renewable { Name = $"pv{home}", PKw = -1 })],
        };

        string[] warnings = [.. new CaseTimeline(site).Warnings(3)];

        Assert.That(warnings, Has.Length.EqualTo(6));
        Assert.That(warnings[^1], Does.Contain("995 more devices"));
    }
}
