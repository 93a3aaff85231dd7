using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using MicrogridEngine.Tests.Cli;
using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.Studies;

/// <summary>The owner's report, on sites whose savings are worked out by hand.</summary>
[DefaultFloatingPointTolerance(1e-3)]
public sealed partial class AssessmentTests : Workspace
{
    // The shop pays 40. Its sun alone saves 10 and wastes as much, and its battery alone saves 20. With both it buys
    // nothing. So the sun adds 10 or 20, and the battery 20 or 30.
    private const string Shop =
            """
                'start': '2026-01-31T23:00', 'loads': [{'name': 'shop', 'p_kw': 10}],
                'renewables': [{'name': 'sun', 'p_kw': [20, 0]}],
                'storage': [{'name': 'battery', 'charge_kw': 10, 'discharge_kw': 10,
                    'e_initial_kwh': 0, 'e_max_kwh': 10}]
                """,
        Market = "'grid': {'import_price': [1, 3], 'import_limit_kw': 100}";

    private static readonly AssessmentOptions WithHindsight = new() { Controller = null };

    [Test]
    public void Each_device_is_credited_with_its_mean_addition()
    {
        Assessment found = Assessment.Run(Site($"{Shop}, {Market}"), WithHindsight);
        Assert.That(found.BillBefore!.Months.Select(month => month.Total), Is.EqualTo(new[] { 10.0, 30 }));
        Assert.That(found.BillAfter!.Total, Is.EqualTo(0.0));
        Assert.That(
            new[] { found.SavingByDevice["sun"], found.SavingByDevice["battery"] },
            Is.EqualTo(new[] { 15.0, 25 })
        );
        Assert.That(found.Outages!.HoursSurvived, Is.EqualTo(new[] { 168.0, 168 }));
    }

    [Test]
    public void An_order_through_a_site_with_no_schedule_is_left_out()
    {
        Addition[] both = [new("a", []), new("b", [])];
        Assert.That(
            Addition.WithShares(both, [10, 7, null, 1]).Select(part => part.Saving),
            Is.EqualTo(new[] { 3.0, 6 })
        );
    }

    [Test]
    public void An_island_is_set_against_its_generators_alone()
    {
        Assessment found = Assessment.Run(
            Site($"{Shop}, 'generators': [{{'name': 'diesel', 'p_max_kw': 50, 'cost_per_kwh': 2, 'start_cost': 5}}]"),
            WithHindsight
        );
        Assert.That(found.Before!.Months.Select(month => month.Generators), Is.EqualTo(new[] { 25.0, 20 }));
        Assert.That((found.Before.Other, found.Saving), Is.EqualTo((0.0, 45.0)));
        Assert.That(found.SavingByDevice.Keys, Is.EquivalentTo(["sun", "battery"]));
        Assert.That(found.Outages, Is.Null);
    }

    [Test]
    public void Solar_behind_an_inverter_is_set_against_the_grid_alone()
    {
        Assessment found = Assessment.Run(
            Site(
                $"{Market}, 'loads': [{{'name': 'shop', 'p_kw': 10}}], "
                    + "'renewables': [{'name': 'sun', 'carrier': 'dc', 'p_kw': 10}], "
                    + "'converters': [{'name': 'box', 'input': 'dc', 'outputs': {'electricity': 0.9}, 'p_max_kw': 20}]"
            ),
            WithHindsight
        );
        Assert.That(found.SavingByDevice.Values, Is.EqualTo(new[] { 18.0, 18 }));
    }

    [Test]
    public void A_real_controller_is_billed_for_what_it_did_and_set_against_hindsight()
    {
        // Following the load, the battery never buys, so with half the sun it saves nothing.
        Site($"{Shop.Replace("[20, 0]", "[10, 0]")}, {Market}").Save("shop.json");
        Outcome outcome = Microgrid("assess shop.json --controller load-following --currency $ --figures all.json");

        Assert.That(outcome.Output, Does.Contain("from $40.00 to $30.00, which saves $10.00"));
        Assert.That((double)Json("all.json")["hindsight_saving"]!, Is.EqualTo(30.0));
        string page = File.ReadAllText("report.html");
        Assert.That(page, Does.Contain("33.3% of hindsight").And.Contain("−$20.00").And.Not.Contain("Cash flow"));
        Succeeds("report all.json");
        Assert.That(File.ReadAllText("all.html"), Is.EqualTo(page));
    }

    [Test]
    public void Names_and_the_currency_stay_text()
    {
        Site($"{Shop.Replace("'sun'", "'<img src=x>'")}, {Market}").Save("shop.json");
        Succeeds("assess shop.json --controller none --currency <img>");
        string page = File.ReadAllText("report.html");
        Assert.That(
            page[..page.IndexOf("<script", StringComparison.Ordinal)],
            Does.Contain("&lt;img src").And.Not.Contain("<img")
        );
    }

    [Test]
    public void The_manuals_case_goes_from_a_meter_export_and_a_rate_to_the_page()
    {
        string manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "assessing.md")),
            site = CaseBlock().Match(manual).Groups[1].Value;
        Assert.That(site.Count(letter => letter == '\n'), Is.AtMost(20));
        File.WriteAllText("shop.json", site);
        File.WriteAllLines(
            "meter.csv",
            [
                "Name,A shop",
                "",
                "TYPE,DATE,START TIME,USAGE (kWh)",
                .. Rows(2, time =>
                    $"Electric usage,{time:yyyy-MM-dd},{time:HH:mm},{(time.Hour is >= 8 and < 20 ? 40 : 10)}"
                ),
            ]
        );
        File.WriteAllLines(
            "pvwatts.csv",
            [
                "Month,Day,Hour,AC System Output (W)",
                .. Rows(365, time =>
                    $"{time.Month},{time.Day},{time.Hour},{Math.Max(0, 800 - (150 * Math.Abs(time.Hour - 12)))}"
                ),
            ]
        );
        string day = $"[{string.Join(',', Enumerable.Range(0, 24).Select(hour => hour is >= 16 and < 20 ? 1 : 0))}]",
            year = $"[{string.Join(',', Enumerable.Repeat(day, 12))}]";
        File.WriteAllText(
            "rate.json",
            $$"""
            {"items": [{"energyratestructure": [[{"rate": 0.15}], [{"rate": 0.45}]], "fixedmonthlycharge": 31,
                "energyweekdayschedule": {{year}}, "energyweekendschedule": {{year}} }]}
            """
        );

        Succeeds("assess shop.json --controller load-following --figures all.json");
        Succeeds("size shop.json --controller load-following --report sized.html --out sizes.json");
        Succeeds("report sizes.json");

        // A day has 4 dear hours of 40 kW, and 440 kWh besides.
        JsonNode before = Json("all.json")["before"]!;
        Assert.That(
            new[] { (double)before["energy"]!, (double)before["fixed"]!, (double)before["other"]! },
            Is.EqualTo(new[] { 276.0, 2, 0 })
        );
        string[] sections =
        [
            "The bill, before and after",
            "What earns the saving",
            "Peaks",
            "Cash flow",
            "Cost against size",
            "How long it lasts in an outage",
        ];
        Assert.That(Headings("report.html"), Is.SupersetOf(sections).And.EqualTo(Headings("sized.html")));
        Assert.That(Headings("sizes.html"), Is.EqualTo(["Cash flow", "Cost against size", "How this was solved"]));

        static IEnumerable<string> Rows(int days, Func<DateTime, FormattableString> row) =>
            Enumerable
                .Range(0, 24 * days)
                .Select(hour => row(new DateTime(2025, 1, 1).AddHours(hour)).ToString(CultureInfo.InvariantCulture));

        static string[] Headings(string page) =>
            [.. Heading().Matches(File.ReadAllText(page)).Select(found => found.Groups[1].Value.Trim())];
    }

    [TestCase("--without moon", "has no device 'moon'")]
    [TestCase("--controller best", "controller: 'best' is not available")]
    [TestCase("--days 9", "is too short")]
    [TestCase("--out shop.json", "would replace")]
    public void Bad_input_is_refused(string options, string message)
    {
        Site($"{Shop}, {Market}").Save("shop.json");
        Assert.That(
            Microgrid($"assess shop.json {options}"),
            Has.Property("Code").EqualTo(2).And.Property("Errors").Contains(message)
        );
    }

    private static MicrogridCase Site(string fields) => ClosedLoop.Hourly(CaseText.Requote(fields));

    [GeneratedRegex("```json\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex CaseBlock();

    [GeneratedRegex("<h2>([^<]*)")]
    private static partial Regex Heading();
}
