using System.Globalization;
using System.Text.Json.Nodes;
using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Architecture;

/// <summary>
/// A kind that the product has never heard of works everywhere, given its own files and one line in the registry.
/// </summary>
public sealed class NewKindTests : Workspace
{
    // The tank lacks 6 m³ by the end of the fourth hour, which takes 3 kWh. The cheapest are 2 at 0.1 and 1 at 0.2, for
    // 0.4. The house costs 0.3 + 0.1 + 0.2 + 0.4 = 1 over those hours.
    private const string Site = """
        {
          "start": "2026-01-01T00:00", "step_minutes": 60, "horizon_steps": 4,
          "grid": {"import_price": [0.3, 0.1, 0.2, 0.4, 0.5, 0.5, 0.5, 0.5], "import_limit_kw": 10},
          "loads": [{"name": "house", "p_kw": 1}],
          "pumps": [{"name": "well", "p_max_kw": 2, "m3_per_kwh": 2, "capacity_m3": 8, "initial_m3": 1,
                     "target_m3": [0, 0, 0, 7, 7, 7, 7, 7]}]
        }
        """;

    private const double Rounding = 1e-6;

    private static readonly double[] BestKw = [0, 2, 1, 0],
        BestLevels = [1, 5, 7, 7];

    private readonly ExtendedCommand command = new();

    [OneTimeSetUp]
    public void AddThePump() => command.Build("tests/Architecture/NewKind", "new PumpKind(),");

    [OneTimeTearDown]
    public void RemoveTheBuild() => command.Dispose();

    [SetUp]
    public void WriteTheSite() => File.WriteAllText("site.json", Site);

    [Test]
    public void The_product_itself_has_no_pumps() =>
        Assert.That(Microgrid("solve site.json").Errors, Does.Contain("pumps: is an unknown field"));

    [TestCase("auto")]
    [TestCase("steps")]
    [TestCase("milp")]
    public void A_solve_pumps_in_the_cheapest_hours(string method)
    {
        Run($"solve site.json --method {method} --gap 0 --out result.json");
        JsonNode result = Json("result.json");
        Assert.That((string?)result["status"], Is.EqualTo("optimal"));
        Assert.That((double?)result["objective"], Is.EqualTo(1.4).Within(Rounding));
        Assert.That(Numbers(result["devices"]!["well"]!["p_kw"]), Is.EqualTo(BestKw).Within(Rounding));
        Assert.That(Numbers(result["devices"]!["well"]!["level_m3"]), Is.EqualTo(BestLevels).Within(Rounding));
    }

    [Test]
    public void A_device_table_gives_pumps_and_a_result_table_their_levels()
    {
        JsonNode site = Json("site.json");
        site["pumps"] = new JsonObject { ["table"] = "pumps.csv" };
        File.WriteAllText("site.json", site.ToJsonString());
        File.WriteAllText("pumps.csv", "name,p_max_kw,m3_per_kwh,capacity_m3,target_m3\nwell,2,2,8,6\n");

        // Flat out, the first hour pumps 4 of the 6 m³ that are due at once.
        Assert.That(Run("solve site.json --out result.csv"), Does.Contain("Tanks fall 2 m³ short of their targets."));
        Assert.That(Column("result.csv", "level_m3"), Is.EqualTo(new[] { 4.0, 6, 6, 6 }).Within(Rounding));
    }

    [Test]
    public void Its_fields_are_validated()
    {
        File.WriteAllText(
            "site.json",
            Site.Replace("\"initial_m3\": 1", "\"initial_m3\": 9", StringComparison.Ordinal)
        );
        Assert.That(
            Run("solve site.json", exitCode: 2),
            Does.Contain("initial_m3: 9 is above capacity_m3, which is 8")
        );
    }

    [Test]
    public void A_simulation_carries_the_level_from_plan_to_plan()
    {
        Run("simulate site.json --steps 4 --controller mpc --out run");
        Assert.That((double?)Json("run/summary.json")["total_cost"], Is.EqualTo(1.4).Within(Rounding));
        Assert.That(Column("run/dispatch.csv", "well.p_kw"), Is.EqualTo(BestKw).Within(Rounding));
        Assert.That(Column("run/dispatch.csv", "well.level_m3"), Is.EqualTo(BestLevels).Within(Rounding));
    }

    [Test]
    public void A_rule_pumps_too_late_and_a_resumed_run_remembers_the_shortfall()
    {
        Run("simulate site.json --steps 4 --controller load-following --out run");
        Run("simulate site.json --steps 5 --controller load-following --out run --resume");

        // The house costs 1.5 and the pump 2 * 0.4 + 1 * 0.5. The 2 m³ that are late are 1 kWh, at a penalty of 2.
        JsonNode summary = Json("run/summary.json");
        Assert.That((double?)summary["total_cost"], Is.EqualTo(1.5 + 1.3 + 2).Within(Rounding));
        Assert.That((double?)summary["water_shortfall_m3"], Is.EqualTo(2).Within(Rounding));
        Assert.That(
            Column("run/dispatch.csv", "well.level_m3"),
            Is.EqualTo(new[] { 1.0, 1, 1, 5, 7 }).Within(Rounding)
        );
        Assert.That(
            Column("run/totals.csv", "cost:water_shortfall"),
            Is.EqualTo(new[] { 0.0, 0, 0, 2, 0 }).Within(Rounding)
        );
        Assert.That(File.ReadAllText("run/report.html"), Does.Contain("Water in tanks").And.Contain("Water shortfall"));
    }

    [Test]
    public void A_live_step_takes_the_measured_level_and_carries_it_on()
    {
        // From 4 m³, the 1.5 kWh that are still needed all fit into the cheapest hour.
        JsonNode first = Step("""{"time": "2026-01-01T00:00", "devices": {"well": {"level_m3": 4}}}""");
        Assert.That(
            Numbers(first["devices"]!["well"]!["level_m3"]),
            Is.EqualTo(new[] { 4.0, 7, 7, 7 }).Within(Rounding)
        );
        Assert.That(first["warnings"]!.ToJsonString(), Does.Not.Contain("level_m3"));

        JsonNode second = Step("""{"time": "2026-01-01T01:00"}""");
        Assert.That((double?)second["setpoints"]!["well"]!["p_kw"], Is.EqualTo(1.5).Within(Rounding));

        JsonNode Step(string measured)
        {
            File.WriteAllText("now.json", measured);
            Run("step site.json --state state.json --measured now.json --out answer.json");
            return Json("answer.json");
        }
    }

    [Test]
    public void The_checker_prices_a_good_schedule()
    {
        // The pump costs 2 * 0.3 + 1 * 0.4, beside the house's 1.
        WriteSchedule(pumpKw: [2, 0, 0, 1], levels: [5, 5, 5, 7]);
        Assert.That(Run("check site.json result.json"), Does.Contain("keeps every rule, and costs 2."));
    }

    [Test]
    public void The_checker_names_each_rule_that_a_schedule_breaks()
    {
        WriteSchedule(pumpKw: [2, 0, 0, 2], levels: [5, 6, 5, 9]);
        Assert.That(
            Run("check site.json result.json", exitCode: 3),
            Does.Contain("In step 1, the level stated for 'well' is 1 m³ from what its power gives (stated_level).")
                .And.Contain("In step 3, 'well' overfills its tank by 1 m³ (overflow).")
                .And.Contain("breaks 2 rules")
        );
    }

    [Test]
    public void The_report_draws_its_power_and_its_level()
    {
        Run("solve site.json --out result.json");
        JsonNode totals = Json("result.json")["totals"]!;
        Assert.That(Numbers(totals["pumps_kw"]), Is.EqualTo(BestKw).Within(Rounding));
        Assert.That(Numbers(totals["pumps_level_m3:well"]), Is.EqualTo(BestLevels).Within(Rounding));

        Run("report result.json --out page.html");
        Assert.That(
            File.ReadAllText("page.html"),
            Does.Contain("Load by kind").And.Contain("\"Pumps\"").And.Contain("Water in tanks").And.Contain("\"well\"")
        );
    }

    private static double[] Numbers(JsonNode? list) => [.. list!.AsArray().Select(entry => (double)entry!)];

    /// <summary>The cells of a column that are not empty.</summary>
    private static double[] Column(string path, string heading)
    {
        string[][] rows = [.. File.ReadAllLines(path).Select(line => line.Split(','))];
        int column = Array.IndexOf(rows[0], heading);
        return
        [
            .. rows[1..]
                .Where(row => row[column] != "")
                .Select(row => double.Parse(row[column], CultureInfo.InvariantCulture)),
        ];
    }

    private static void WriteSchedule(int[] pumpKw, int[] levels) =>
        File.WriteAllText(
            "result.json",
            $$$"""
            {"grid": {"p_kw": [{{{string.Join(',', pumpKw.Select(kw => kw + 1))}}}]},
             "devices": {"house": {"p_kw": [1, 1, 1, 1]},
                         "well": {"p_kw": [{{{string.Join(',', pumpKw)}}}], "level_m3": [{{{string.Join(
                ',',
                levels
            )}}}]}
            }}
            """
        );

    private string Run(string arguments, int exitCode = 0)
    {
        (int code, string output) = command.Run(arguments);
        Assert.That(code, Is.EqualTo(exitCode), $"{arguments}\n{output}");
        return output;
    }
}
