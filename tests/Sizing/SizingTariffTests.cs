using MicrogridEngine.Interop;
using static MicrogridEngine.Tests.SizingCases;

namespace MicrogridEngine.Tests;

internal sealed class SizingTariffTests
{
    /// <summary>A surplus that lapses is worth nothing, so only the nudges keep the store from wasting it.</summary>
    [TestCase("10:00", "16:00")]
    [TestCase("12:00", "18:00")]
    public void Under_net_metering_the_relaxation_passes_the_checker(string from, string to)
    {
        MicrogridCase rate = Day(
            "'loads': [{'name': 'shop', 'p_kw': 1}], "
                + "'grid': {'tariff': {'export': 'net_metering', 'demand_charges': [{'per_kw': 20}], 'energy': ["
                + "{'price': 0.1}, {'price': 0.3, 'when': {'default': 0, 'periods': "
                + $"[{{'from': '{from}', 'to': '{to}', 'value': 1}}]}}}}]}}}}, 'start': '2026-01-01T00:00'"
        );
        SizingProblem problem = new(BundledExamples.Load("proposal") with { Grid = rate.Grid }, new() { Days = 90 });

        SizingOutcome outcome = SizeSearch.Relax(SizeBox.Of(problem), Deadline.Never);

        Assert.That(outcome.AsDesign()?.YearlyCost, Is.EqualTo(outcome.Bound).Within(0.001).Percent);
    }

    /// <summary>
    /// The store levels the import, which leaves the peak in its first tier and the energy in its second.
    /// </summary>
    [Test]
    public void Falling_tiers_are_decided_with_the_sizes()
    {
        MicrogridCase site = Day(
            "'start': '2026-01-01T00:00', "
                + "'grid': {'tariff': {'demand_charges': [{'per_kw': 40, 'tiers': [{'above': 40, 'price': 8}]}], "
                + "'energy': [{'price': 0.1, 'tiers': [{'above': 15000, 'price': 0.08}]}]}}, "
                + "'loads': [{'name': 'shop', 'p_kw': {'default': 20, 'periods': "
                + "[{'from': '12:00', 'to': '18:00', 'value': 70}]}}], "
                + "'storage': [{'name': 'b', 'charge_efficiency': 0.95, 'discharge_efficiency': 0.95, "
                + "'size': {'kw': {'cost_per_year': 10}, 'kwh': {'cost_per_year': 7}}}]"
        );
        const double charging = 18 * 0.95 * 0.95,
            importKw = ((6 * 70) + (charging * 20)) / (6 + charging),
            kw = 70 - importKw,
            kwh = 6 * kw / 0.95,
            bills = (2 * 40 * importKw) + (0.08 * 59 * 24 * importKw) + (2 * 0.02 * 15000),
            yearlyCost = (bills * 365 / 59) + (10 * kw) + (7 * kwh);

        SizingResult result = Size(site, new() { Controller = null, Days = 59 });

        AssertOptimum(result, yearlyCost, ("b", kw, kwh));
        Assert.That(result.CostAgainstSize.Min(point => point.YearlyCost), Is.EqualTo(yearlyCost).Within(0.1).Percent);
    }
}
