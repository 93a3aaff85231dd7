using static MicrogridEngine.Tests.SizingCases;

namespace MicrogridEngine.Tests;

internal sealed class FinanceTests
{
    // Whatever the project's years, a life that is cut short or renewed within a year costs its own annuity.
    [Test]
    public void A_capital_cost_becomes_its_annuity([Values(5, 15, 25)] int years, [Values(7.5, 10, 25)] double life) =>
        Assert.That(
            Appraise(
                $"'discount_rate': 0.05, 'years': {years}",
                $"'capital_cost': 400, 'life_years': {life}, 'upkeep_per_year': 40"
            ).YearlyCost,
            Is.EqualTo((400 * 0.05 / (1 - Math.Pow(1.05, -life))) + 40).Within(1e-6)
        );

    [Test]
    public void The_cash_flow_has_incentives_replacement_salvage_and_escalation()
    {
        Appraisal appraisal = Appraise(
            "'discount_rate': 0.1, 'years': 3, 'escalation': 0.5, 'upkeep_escalation': 0.2",
            "'capital_cost': 2000, 'incentive_share': 0.3, 'rebate': 100, 'life_years': 2, "
                + "'replacement_cost': 210, 'upkeep_per_year': 50"
        );

        // A loan of 210 over two years at 10% is repaid at 121 a year, and the last payment is worth 110 a year early.
        double[] net = [-1300, 876 - 50, 1314 - 60 - 210, 1971 - 72 + 110];
        Assert.That(
            appraisal.CashFlow.Select(year => year.Capital),
            Is.EqualTo(new[] { -1300, 0, -210, 110.0 }).Within(1e-6)
        );
        Assert.That(appraisal.CashFlow.Select(year => year.Net), Is.EqualTo(net).Within(1e-4));
        Assert.That(appraisal.Npv, Is.EqualTo(PresentValue(0.1)).Within(1e-4));
        Assert.That(PresentValue(appraisal.Irr!.Value), Is.Zero.Within(1e-4));
        Assert.That(appraisal.PaybackYears, Is.EqualTo(1 + (474 / 1044.0)).Within(1e-6));
        Assert.That(
            (appraisal.BaselineYearlyCost - appraisal.YearlyCost) * (1 - Math.Pow(1.1, -3)) / 0.1,
            Is.EqualTo(appraisal.Npv).Within(1e-4)
        );

        double PresentValue(double rate) => net.Select((money, year) => money / Math.Pow(1 + rate, year)).Sum();
    }

    [Test]
    public void A_loss_has_no_payback_and_a_negative_return()
    {
        Appraisal appraisal = Appraise("'discount_rate': 0", "'capital_cost': 1000, 'life_years': 1");

        Assert.That((appraisal.Npv, appraisal.Irr), Is.EqualTo((-124.0, -0.124)).Within(1e-5));
        Assert.That(appraisal.PaybackYears, Is.Null);
    }

    [Test]
    public void A_cost_by_the_year_has_no_outlay_to_repay()
    {
        Appraisal appraisal = Appraise("'discount_rate': 0", "'cost_per_year': 800");

        Assert.That(appraisal.Npv, Is.EqualTo(20 * 76).Within(1e-4));
        Assert.That(appraisal.PaybackYears ?? appraisal.Irr, Is.Null);
    }

    // Levelled over two undiscounted years, a saving of 876 that rises by half is 1,095 a year.
    [TestCase(0, 0)]
    [TestCase(0.5, 1)]
    public void Escalation_decides_what_is_built(double escalation, double kw) =>
        Assert.That(
            Size(Site($"'discount_rate': 0, 'years': 2, 'escalation': {escalation}", "'cost_per_year': 1000"))
                .Sizes["plant"]
                .Kw,
            Is.EqualTo(kw).Within(1e-6)
        );

    private static Appraisal Appraise(string finance, string costs) =>
        Size(Site(finance, $"'min': 1, 'max': 1, {costs}")).Hindsight!;

    /// <summary>One kW of plant saves all of a bill of 876 a year.</summary>
    private static string Site(string finance, string range) =>
        $"'finance': {{{finance}}}, 'loads': [{{'name': 'load', 'p_kw': 1}}], "
        + "'grid': {'import_price': 0.1, 'import_limit_kw': 9}, "
        + $"'renewables': [{{'name': 'plant', 'p_kw': 1, 'size': {{'kw': {{{range}}}}}}}]";
}
