using static MicrogridEngine.Tests.ByHand;

namespace MicrogridEngine.Tests.Kinds;

[DefaultFloatingPointTolerance(1e-4)]
public sealed class StartOutsideLimitsTests
{
    private const string LowStart = "'e_initial_kwh': 19.9, 'e_max_kwh': 100, 'e_min_kwh': ";
    private const string HighStart = "'e_initial_kwh': 100.1, 'end_value_per_kwh': 1, 'e_max_kwh': ";

    /// <summary>The shop alone costs 24. Energy costs 0.3 to add, and 1 less 0.3 to give up.</summary>
    [TestCase(LowStart + "20", 24)]
    [TestCase(LowStart + "<20, 20, 80, 80>", 24 + (60.1 * 0.3))]
    [TestCase(LowStart + "<80, 20, 20, 80>", 24 + (60.1 * 0.3))]
    [TestCase(HighStart + "100", 24)]
    [TestCase(HighStart + "<100, 100, 60, 60>", 24 + (40.1 * 0.7))]
    public void A_limit_gives_way_to_the_start_only_until_it_tightens(string limits, double cost)
    {
        CostsInEveryMethod(Shop(60, limits), cost);
        Costs(Shop(30, limits), cost);
    }

    [TestCase(LowStart + "<20, 20, 80, 80>", "min_energy")]
    [TestCase(HighStart + "<100, 100, 60, 60>", "max_energy")]
    public void The_checker_holds_an_idle_store_to_the_later_limit(string limits, string broken)
    {
        Schedule idle = Engine.Solve(Shop(60, LowStart + "20, 'wear_per_kwh': 1")).Schedule!;
        idle = idle with
        {
            Devices = idle.Devices.ToDictionary(pair => pair.Key, pair => pair.Value with { EKwh = [] }),
        };
        Assert.That(
            Engine.Check(Shop(60, limits), idle).Violations.Select(violation => (violation.Step, violation.Limit)),
            Is.EqualTo(new[] { (2, broken), (3, broken) })
        );
    }

    [TestCase(LowStart + "<20, 20, 80, 80>", 80)]
    [TestCase(HighStart + "<100, 100, 60, 60>", 60)]
    public void Closed_loop_meets_the_later_limit(string limits, double kwh) =>
        Assert.That(Simulate(Shop(60, limits), hours: 4).Steps[2].Dispatch.Devices["battery"].EKwh[0], Is.EqualTo(kwh));

    private static MicrogridCase Shop(int minutes, string limits) =>
        Site(
            minutes,
            4,
            $$"""
            'grid': {'import_price': 0.3, 'import_limit_kw': 100, 'export_price': 0.3}, 'loads': [{'name': 'shop', 'p_kw': 20}],
            'storage': [{'name': 'battery', 'charge_kw': 30, 'discharge_kw': 30, {{limits}}}]
            """
        );
}
