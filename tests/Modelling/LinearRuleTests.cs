using static MicrogridEngine.Tests.Modelling.Formulated;

namespace MicrogridEngine.Tests.Modelling;

/// <summary>
/// 10 kW for 1, 2 and 4 hours cost 7 from the grid. Each kWh that a rule moves to the diesel adds 0.2.
/// </summary>
[DefaultFloatingPointTolerance(1e-6)]
public sealed class LinearRuleTests
{
    private static readonly PeriodTable Periods = Chain(1, [1, 2, 4], [1, 1, 1]);

    private static readonly MicrogridCase Site = Window(
        """
        'grid': {'import_price': 0.1, 'import_limit_kw': 100}, 'loads': [{'name': 'home', 'p_kw': 10}],
        'generators': [{'name': 'diesel', 'p_max_kw': 20, 'cost_per_kwh': 0.3}]
        """
    );

    [TestCase(null, 7 + (2 * 6 * 0.2))]
    [TestCase(0.5, 7 + (2 * 6 * 0.2))]
    [TestCase(0.05, 7 + (2 * 6 * 0.05))]
    public void RuleInOnePeriodLimitsPower(double? price, double cost)
    {
        LinearRule rule = new("cap", Periods.All[1], [new(Quantity.Import)], 4)
        {
            Slack = new("over") { Price = price },
        };
        Assert.That(Solve(Site, Periods, rule).Cost, Is.EqualTo(cost));
    }

    [TestCase(null, 7 + (20 * 0.2))]
    [TestCase(0.05, 7 + (20 * 0.05))]
    public void RuleOverTheHorizonLimitsEnergy(double? price, double cost)
    {
        LinearRule rule = new("cap", null, [new(Quantity.Import)], 50) { Slack = new("over") { Price = price } };
        Assert.That(Solve(Site, Periods, rule).Cost, Is.EqualTo(cost));
    }

    /// <summary>The load's constant power moves to the bound: the diesel must supply half of the 70 kWh.</summary>
    [Test]
    public void RuleWeighsOneDeviceAgainstAnother()
    {
        RuleTerm[] terms = [new(Quantity.Power, Owner: 0), new(Quantity.Power, 0.5, Owner: 1)];
        Assert.That(
            Solve(Site, Periods, new LinearRule("share", null, terms, 0) { IsLowerBound = true }).Cost,
            Is.EqualTo(7 + (35 * 0.2))
        );
    }

    [Test]
    public void NothingIsKeptOfQuantitiesThatNoRuleAsksFor()
    {
        FormulationBuilder model = new(Site, Periods, OperatingRules.Strict, Leniency.None);
        SiteFormulation.Write(model, [new("cap", Periods.All[1], [new(Quantity.Import)], 4)]);
        Assert.That(
            model.Quantities.Of(Quantity.Import, null).Select(part => part.Period.Index),
            Is.EqualTo(new[] { 1 })
        );
        Assert.That(model.Quantities.Of(Quantity.Power, null), Is.Empty);
    }
}
