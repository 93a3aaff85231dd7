using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.Solving;

/// <summary>Sites with a figure of 1e9, each with an answer worked out by hand.</summary>
public sealed class ScaleTests
{
    private const string Unit = """{"name": "unit", "p_min_kw": 30, "cost_per_kwh": 0.3, "must_run": 1""";

    private static readonly string[] Methods = ["auto", "steps", "devices", "milp", "trad"];

    [Test]
    public void An_unpaid_penalty_leaves_the_optimum(
        [ValueSource(nameof(Methods))] string method,
        [Values(2, 1e6, 1e9, 1e15)] double penalty
    )
    {
        // Ten kWh bought at 0.1 give nine that replace energy at 0.5.
        MicrogridCase site = ClosedLoop.Hourly(
            $$"""
            "grid": {"import_price": [0.1, 0.5], "import_limit_kw": 100},
            "storage": [{"name": "cell", "charge_kw": 10, "discharge_kw": 10, "e_max_kwh": 10, "e_initial_kwh": 0, "charge_efficiency": 0.9}],
            "loads": [{"name": "shop", "p_kw": 20, "kind": "interruptible", "penalty_per_kwh": {{penalty}}}]
            """,
            horizon: 2
        );
        AssertProved(Engine.Solve(site, new() { Method = method }), 3 + 5.5);
    }

    [Test]
    public void A_prohibitive_price_that_must_be_paid_is_paid_in_full([ValueSource(nameof(Methods))] string method)
    {
        // The unit's least power is above the load, which only the LP relaxation can get round.
        MicrogridCase site = ClosedLoop.Hourly(
            """
            "generators": [{"name": "unit", "p_min_kw": 30, "p_max_kw": 100, "cost_per_kwh": 0.3}, {"name": "slack", "p_max_kw": 1e9, "cost_per_kwh": 1e7}],
            "loads": [{"name": "shop", "p_kw": 10, "kind": "interruptible", "penalty_per_kwh": 1e9}]
            """,
            horizon: 1
        );
        AssertProved(Engine.Solve(site, new() { Method = method }), 1e8);
    }

    [Test]
    public void An_ample_limit_that_pays_to_use_is_used([ValueSource(nameof(Methods))] string method)
    {
        // The start pays only at thousands of times the site's own load.
        MicrogridCase site = ClosedLoop.Hourly(
            """
            "grid": {"import_price": 0.6, "import_limit_kw": 1, "export_price": 0.5, "export_limit_kw": 5000},
            "generators": [{"name": "unit", "p_max_kw": 1e9, "cost_per_kwh": 0.1, "start_cost": 1000}], "loads": [{"name": "lamp", "p_kw": 0.1}]
            """,
            horizon: 1
        );
        AssertProved(Engine.Solve(site, new() { Method = method }), 1000 + 500.01 - 2500);
    }

    [TestCase(""", "p_max_kw": 1e9""")]
    [TestCase(""", "p_max_kw": 100, "q_min_kvar": -1e9, "q_max_kvar": 1e9""")]
    public void An_ample_limit_hides_no_surplus(string limits)
    {
        MicrogridCase site = ClosedLoop.Hourly(
            $$""" "generators": [{{Unit}}{{limits}}}], "loads": [{"name": "shop", "p_kw": 10}]""",
            horizon: 1
        );
        Schedule surplus = new()
        {
            Grid = new() { PKw = [0], QKvar = [0] },
            Devices = new Dictionary<string, DeviceSchedule>
            {
                ["unit"] = new()
                {
                    PKw = [30],
                    QKvar = [0],
                    On = [true],
                },
                ["shop"] = new() { PKw = [10], QKvar = [0] },
            },
        };

        Assert.That(
            Methods.Select(method => Engine.Solve(site, new() { Method = method }).Status),
            Is.All.EqualTo(SolveStatus.Infeasible)
        );
        Assert.That(
            Engine.Check(site, surplus).Violations.Select(violation => violation.Limit),
            Is.EqualTo(new[] { "surplus" })
        );
    }

    private static void AssertProved(SolveResult result, double optimum)
    {
        Assert.That(result.Status, Is.EqualTo(SolveStatus.Optimal));
        Assert.That(result.Objective, Is.EqualTo(optimum).Within(1e-5).Percent);
        Assert.That(result.Bound, Is.LessThanOrEqualTo(optimum + (1e-9 * Math.Abs(optimum))));
        Assert.That(result.Gap, Is.EqualTo((result.Objective - result.Bound) / Math.Abs(result.Objective!.Value)));
    }
}
