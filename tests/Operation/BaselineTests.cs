using System.Text.Json.Nodes;
using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Operation;

public sealed class BaselineTests : Workspace
{
    // MPC buys 10 kWh at 0.1 for the dear hour, and 10 more at 0.1 to leave stored at 0.2: it pays 1 + 1 + 1 + 1.
    [TestCase(60, "--without battery", 7, 0)]
    [TestCase(30, "--without battery", 7, 0)]
    [TestCase(60, "--baseline load-following", 7, 0)]
    [TestCase(30, "--baseline perfect", 4, 10)]
    [TestCase(60, "--baseline load-following --without battery --without shop", 0, 0)]
    public void The_saving_counts_what_is_left_stored(
        int minutes,
        string alternative,
        double baselineCost,
        double baselineStoredKwh
    )
    {
        Save(minutes);
        Outcome outcome = Microgrid($"simulate site.json --steps {180 / minutes} --gap 1e-7 --out run {alternative}");
        JsonNode summary = Json("run/summary.json");
        Assert.That(outcome.Output, Does.Contain("saving"));
        Assert.That((double)summary["adjusted_cost"]!, Is.EqualTo(4 - (10 * 0.2)).Within(1e-6));
        Assert.That((double)summary["saving"]!, Is.EqualTo(baselineCost - (0.2 * baselineStoredKwh) - 2).Within(1e-6));
        Assert.That((double)Json("run/baseline/summary.json")["total_cost"]!, Is.EqualTo(baselineCost).Within(1e-6));
    }

    [Test]
    public void A_resumed_run_resumes_its_baseline()
    {
        Save(60);
        Succeeds("simulate site.json --steps 1 --without battery --out run");
        Succeeds("simulate site.json --steps 3 --without battery --out run --resume");
        Assert.That((double)Json("run/summary.json")["saving_percent"]!, Is.EqualTo(100 * 5.0 / 7).Within(1e-6));
    }

    [Test]
    public void A_baseline_that_sheds_critical_load_is_pointed_out()
    {
        Save(60);
        Assert.That(
            Microgrid("simulate site.json --steps 1 --without grid").Errors,
            Does.Contain("baseline left 10 kWh of critical load unserved")
        );
    }

    [TestCase("--without batery", "without: the case has no device 'batery'")]
    [TestCase("--baseline timer", "baseline: 'timer' is not available")]
    public void An_unknown_alternative_is_refused_before_the_run(string alternative, string message)
    {
        Save(60);
        Assert.That(
            Microgrid($"simulate site.json --steps 1 --out run {alternative}"),
            Has.Property("Code").EqualTo(2).And.Property("Errors").Contains(message)
        );
        Assert.That(Directory.Exists("run"), Is.False);
    }

    private static void Save(int minutes) =>
        File.WriteAllText(
            "site.json",
            $$"""
            {"step_minutes": {{minutes}}, "horizon_steps": {{120 / minutes}}, "start": "2026-01-05T00:00",
             "grid": {"import_limit_kw": 50, "import_price": {"default": 0.1, "periods": [{"from": "01:00", "to": "02:00", "value": 0.5}, {"from": "03:00", "value": 0.15}]} },
             "storage": [{"name": "battery", "charge_kw": 10, "discharge_kw": 10, "e_initial_kwh": 0, "e_max_kwh": 10, "end_value_per_kwh": 0.2}],
             "loads": [{"name": "shop", "p_kw": 10}]}
            """
        );
}
