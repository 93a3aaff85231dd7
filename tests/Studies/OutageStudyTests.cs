using MicrogridEngine.Tests.Cli;
using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.Studies;

/// <summary>Outages whose length is worked out by hand.</summary>
public sealed class OutageStudyTests : Workspace
{
    private const string Market = "'grid': {'import_price': 1, 'import_limit_kw': 100}",
        Battery = "'name': 'battery', 'charge_kw': 10, 'discharge_kw': 10, 'e_max_kwh': 10, 'e_initial_kwh': 10",
        Diesel =
            "'name': 'diesel', 'p_max_kw': 10, 'fuel_litres_per_hour': [[0, 2], [10, 5]], 'fuel_price_per_litre': 1";

    [Test]
    public void The_data_wrap_round_and_an_exact_fit_counts([Values(60, 15)] int minutes)
    {
        MicrogridCase site = ByHand.Site(
            minutes,
            1,
            $"{Market}, 'storage': [{{{Battery}}}], 'loads': [{{'name': 'town', 'p_kw': <2, 4, 4, 8>}}]"
        );
        Assert.That(
            Hours(site).Where((_, step) => step % (60 / minutes) == 0),
            Is.EqualTo(minutes == 60 ? new[] { 3.0, 2, 1, 2 } : [3, 2.25, 1.75, 2])
        );
    }

    [Test]
    public void Outages_of_a_period_run_on_into_the_data_and_wrap_to_their_beginning()
    {
        MicrogridCase site = Site("[1, 9, 5, 5, 2, 2]", $"'start': '2026-01-01T00:00', 'storage': [{{{Battery}}}]");
        OutageOptions options = new() { FromFull = true, Start = Timestamp.Parse("2026-01-01T02:00") };
        Assert.That(new OutageStudy(site, options).Run().HoursSurvived, Is.EqualTo(Hours(site)[2..]));
        Assert.That(
            new OutageStudy(site, options with { Days = 1.0 / 12 }).Run().HoursSurvived,
            Is.EqualTo(Hours(site)[2..4])
        );
        Assert.That(Hours(site), Is.EqualTo(new[] { 2.0, 1, 2, 4, 3, 2 }));
    }

    [TestCase(0, new[] { 5.0, 4, 3, 2, 1, 0 })]
    [TestCase(6, new[] { 5.0, 4, 3, 3, 3, 3 })]
    public void Stores_begin_as_normal_operation_leaves_them(int backupKwh, double[] expected)
    {
        MicrogridCase site = ClosedLoop.Hourly(
            CaseText.Requote(
                "'grid': {'import_price': [6, 5, 4, 3, 2, 1], 'import_limit_kw': 100}, "
                    + $"'storage': [{{{Battery}, 'backup_kwh': {backupKwh}}}], 'loads': [{{'name': 'town', 'p_kw': 2}}]"
            )
        );
        Assert.That(new OutageStudy(site).Run().HoursSurvived, Is.EqualTo(expected));
    }

    // The diesel burns 2 litres an hour and 0.3 a kWh. Following a load of 2 kW, 10 litres last 3 hours. Two hours at
    // full power make 20 kWh, which last 10 hours, and the battery adds 5.
    [TestCase("", 15)]
    [TestCase(", 'min_up_minutes': 120", 12)]
    [TestCase(", 'ramp_kw_per_minute': 0.1", 11)]
    [TestCase(", 'available': 0", 5)]
    public void Fuel_is_spent_in_the_best_way(string fields, double expected) =>
        Assert.That(
            Hours(
                Site(
                    "2",
                    $"'storage': [{{{Battery}}}], 'generators': [{{{Diesel}{fields}}}], 'outage': {{'fuel_litres': 10}}"
                )
            ),
            Is.All.EqualTo(expected)
        );

    [Test]
    public void A_rule_over_the_horizon_is_a_tank_too()
    {
        MicrogridCase site = Site(
            "2",
            $"'storage': [{{{Battery}}}], 'generators': [{{{Diesel}}}], "
                + "'rules': [{'name': 'fuel', 'terms': {'diesel.litres': 1}, 'max': 10, 'per': 'horizon'}, "
                + "{'name': 'contract', 'terms': {'grid.p_kw': 1}, 'min': 1}]"
        );
        OutageResult result = new OutageStudy(site, new() { FromFull = true }).Run();
        Assert.That((result.HoursSurvived[0], result.Solves), Is.EqualTo((15, 0)));
    }

    [TestCase("", 0)]
    [TestCase(", {'name': 'pumps', 'p_kw': 3, 'kind': 'interruptible'}", 24)]
    public void A_minimum_power_needs_somewhere_to_go(string further, double expected) =>
        Assert.That(
            Hours(Site("2", $"'generators': [{{{Diesel}, 'p_min_kw': 5}}]", further)),
            Is.All.EqualTo(expected)
        );

    [TestCase(7, 4)]
    [TestCase(9, 3)]
    public void A_minimum_power_may_leave_too_little_room_to_fill_the_store(int leastKw, double expected)
    {
        // The last hour needs 8 kWh in store. The diesel fits only into the third, when there is room for 6, and
        // adds at least its minimum less 1.
        MicrogridCase site = Site(
            "[3, 3, 1, 18]",
            $"'storage': [{{{Battery}}}], 'generators': [{{{Diesel}, 'p_min_kw': {leastKw}}}]"
        );
        Assert.That(Hours(site, hours: 4)[0], Is.EqualTo(expected));
    }

    [TestCase("", 0)]
    [TestCase($", 'storage': [{{{Battery}, 'grid_forming': false}}]", 0)]
    [TestCase($", 'storage': [{{{Battery}}}]", 24)]
    public void Solar_serves_nothing_unless_something_holds_the_island(string fields, double expected) =>
        Assert.That(
            Hours(Site("2", $"'renewables': [{{'name': 'sun', 'p_kw': 5}}]{fields}")),
            Is.All.EqualTo(expected)
        );

    [Test]
    public void Two_stores_are_limited_by_the_power_that_is_left()
    {
        // The small one must give 1 kW throughout, so the site lasts 3 hours although it holds energy for 20.
        MicrogridCase site = Site(
            "2",
            "'storage': [{'name': 'deep', 'charge_kw': 1, 'discharge_kw': 1, 'e_max_kwh': 37, 'e_initial_kwh': 0}, "
                + "{'name': 'quick', 'charge_kw': 9, 'discharge_kw': 9, 'e_max_kwh': 3, 'e_initial_kwh': 0}]"
        );
        Assert.That(Hours(site), Is.All.EqualTo(3));
    }

    [Test]
    public void A_study_that_is_stopped_gives_true_bounds_and_says_so()
    {
        OutageResult result = new OutageStudy(Site("2", $"'storage': [{{{Battery}}}]"), new() { FromFull = true }).Run(
            cancellation: new(canceled: true)
        );
        Assert.That((result.IsExact, result.HoursSurvived[0], result.HoursAtMost[0]), Is.EqualTo((false, 0, 168)));
        Assert.That(result.ToJson(), Does.Contain("hours_at_most").And.Contain("not settled in time"));
    }

    [Test]
    public void The_command_takes_the_share_and_the_fuel_in_place_of_the_cases()
    {
        Site("4", $"'storage': [{{{Battery}}}], 'generators': [{{{Diesel}}}], 'outage': {{'fuel_litres': 0}}")
            .Save("site.json");
        Succeeds("outage site.json --from-full --out plain.json");
        Outcome outcome = Microgrid(
            "outage site.json --from-full --critical-share 0.5 --fuel-litres 10 --out other.json"
        );
        Assert.That((double)Json("plain.json")["hours_survived"]![0]!, Is.EqualTo(2));
        Assert.That((double)Json("other.json")["hours_survived"]![0]!, Is.EqualTo(15));
        Assert.That(outcome.Output, Does.Contain("lasts 15 h at worst"));
    }

    [TestCase("--hours 0.5", "hours: must be from one step")]
    [TestCase("--hours 1e12", "hours: must be from one step")]
    [TestCase("--critical-share 60", "critical-share: must be above 0 and at most 1")]
    [TestCase("--fuel-litres 5", "needs a generator with fuel_litres_per_hour")]
    [TestCase("--days 2", "is too short")]
    [TestCase("--out site.json", "would replace")]
    public void Bad_input_is_refused(string options, string message)
    {
        Site("[1, 2]", $"'storage': [{{{Battery}}}]").Save("site.json");
        Outcome outcome = Microgrid($"outage site.json {options}");
        Assert.That(outcome.Code, Is.EqualTo(2));
        Assert.That(outcome.Errors, Does.Contain(message));
    }

    private static MicrogridCase Site(string loadKw, string fields, string furtherLoads = "") =>
        ClosedLoop.Hourly(
            CaseText.Requote($"{Market}, 'loads': [{{'name': 'town', 'p_kw': {loadKw}}}{furtherLoads}], {fields}")
        );

    private static double[] Hours(MicrogridCase site, double hours = 24)
    {
        OutageResult result = new OutageStudy(site, new() { FromFull = true, Hours = hours }).Run();
        Assert.That(result.IsExact);
        return [.. result.HoursSurvived];
    }
}
