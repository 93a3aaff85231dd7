namespace MicrogridEngine.Tests;

internal sealed class TimeOfUseTests
{
    private const string Night = "{'default': 3, 'periods': [{'from': '22:00', 'to': '02:30', 'value': 1}]}";

    [TestCase(60, new double[] { 3, 1, 1, 1, 1, 2, 3 })]
    [TestCase(120, new double[] { 2, 1, 1.5, 3 })]
    public void A_period_spans_midnight_and_a_step_takes_the_mean(int minutes, double[] expected) =>
        Assert.That(Prices(Night, "2026-01-05T21:00", minutes, expected.Length), Is.EqualTo(expected));

    // In spring 02:00 to 03:00 is skipped; in autumn it comes twice, and half of it is cheap each time.
    [TestCase("2026-03-29T00:00", 60, new double[] { 1, 1, 3, 3 })]
    [TestCase("2026-03-29T00:00", 240, new double[] { 2 })]
    [TestCase("2026-10-25T00:00", 60, new double[] { 1, 1, 2, 2, 3 })]
    [TestCase("2026-10-25T00:00", 240, new double[] { 1.5, 3 })]
    [TestCase("2026-07-01T19:00Z", 60, new double[] { 3, 1 })]
    public void Periods_follow_the_local_clock(string start, int minutes, double[] expected) =>
        Assert.That(Prices(Night, start, minutes, expected.Length), Is.EqualTo(expected));

    [Test]
    public void The_last_match_wins_and_a_holiday_is_no_other_day()
    {
        const string Table = """
            {'default': 1, 'holidays': ['2026-04-29', '2026-05-01'], 'periods': [
              {'months': [5], 'value': 2}, {'days': ['tue', 'wed', 'fri', 'sat'], 'to': '24:00', 'value': 3}, {'months': [4], 'days': ['holiday'], 'value': 4}]}
            """;
        Assert.That(Prices(Table, "2026-04-27T00:00", 1440, 7), Is.EqualTo(new double[] { 1, 3, 4, 1, 2, 3, 2 }));
    }

    [Test]
    public void Part_of_a_step_counts_as_an_outage_and_as_a_duty_to_run()
    {
        MicrogridCase site = CaseText.Parse(
            """
            'start': '2026-01-05T00:00', 'generators': [{'name': 'g', 'p_max_kw': 5, 'cost_per_kwh': 1,
              'available': {'default': 1, 'periods': [{'from': '00:45', 'to': '01:00', 'value': 0}]},
              'must_run': {'default': 0, 'periods': [{'from': '02:50', 'value': 1}]}}]
            """
        );
        Generator unit = new CaseTimeline(site).Window(0, 3).Generators[0];
        Assert.That(unit.Available.InSteps(3), Is.EqualTo(new double[] { 0, 1, 1 }));
        Assert.That(unit.MustRun.InSteps(3), Is.EqualTo(new double[] { 0, 0, 1 }));
    }

    [TestCase(60)]
    [TestCase(20)]
    public void A_table_built_in_code_is_saved_read_back_and_billed(int minutes)
    {
        StepValue price = StepValue.TimeOfUse(
            0.1,
            [
                new()
                {
                    Days = [DayKind.Monday],
                    Months = [1],
                    From = new(17, 0),
                    To = new(19, 0),
                    Value = 0.5,
                },
            ],
            [new(2026, 1, 12)]
        );
        MicrogridCase site = new()
        {
            StepMinutes = minutes,
            HorizonSteps = 1,
            Start = Timestamp.Parse("2026-01-05T00:00"),
            Grid = new MarketGrid { ImportPrice = price, ImportLimitKw = 20 },
            Loads = [new() { Name = "shop", PKw = 10 }],
        };
        Assert.That(MicrogridCase.Parse(site.ToJson()).Grid, Is.EqualTo(site.Grid));
        Assert.That(
            new Simulation(site, new() { Steps = 1440 / minutes }).Run().TotalCost,
            Is.EqualTo(10 * ((22 * 0.1) + (2 * 0.5))).Within(1e-6)
        );
    }

    [Test]
    public void A_fault_in_a_later_period_is_found_before_the_run()
    {
        MicrogridCase site = CaseText.Parse(
            """
            'start': '2026-01-05T00:00', 'storage': [{'name': 'b', 'charge_kw': 1, 'discharge_kw': 1, 'e_initial_kwh': 0, 'e_max_kwh': 5,
              'e_min_kwh': {'default': 0, 'periods': [{'days': ['tue'], 'value': 6}]}}]
            """
        );
        Assert.That(
            CaseText.Refusal(() => _ = new Simulation(site, new() { Steps = 48 })),
            Does.Contain("e_min_kwh").And.Contain("step 24")
        );
    }

    [TestCase("{'periods': []}", "import_limit_kw.default: is required")]
    [TestCase("{'default': 1, 'period': []}", "nearest known one is 'periods'")]
    [TestCase("{'default': 1, 'periods': [{'value': -1}]}", "periods[0].value: must not be negative")]
    [TestCase("{'default': 1, 'periods': [{'months': [13], 'value': 1}]}", "months[0]: must be at most 12")]
    [TestCase("{'default': 1, 'periods': [{'days': ['weekday'], 'value': 1}]}", "days[0]: expected \"mon\"")]
    [TestCase("{'default': 1, 'periods': [{'days': [], 'value': 1}]}", "days: is empty")]
    [TestCase("{'default': 1, 'periods': [{'from': '25:00', 'value': 1}]}", "from: expected a clock time")]
    [TestCase("{'default': 1, 'holidays': ['25/12/2026']}", "holidays[0]: expected a date")]
    [TestCase("{'default': 1}", "import_limit_kw: is a time-of-use table, so the case needs a start")]
    public void A_bad_table_is_refused(string table, string message) =>
        Assert.That(
            CaseText.Refusal(() =>
                Engine.Solve(CaseText.Parse($"'grid': {{'import_price': 1, 'import_limit_kw': {table}}}"))
            ),
            Does.Contain(message)
        );

    [Test]
    public void A_table_of_outages_holds_only_0_and_1() =>
        Assert.That(
            CaseText.Refusal(() =>
                Engine.Solve(CaseText.Parse("'start': '2026-01-05', 'grid': {'connected': {'default': 0.5}}"))
            ),
            Does.Contain("grid.connected: must be 0 or 1")
        );

    private static double[] Prices(string table, string start, int minutes, int steps)
    {
        MicrogridCase site = CaseText.Parse(
            $"'start': '{start}', 'time_zone': 'Europe/Berlin', 'grid': {{'import_limit_kw': 1, "
                + $"'import_price': {table}}}"
        );
        return (
            (MarketGrid)new CaseTimeline(site with { StepMinutes = minutes }).Window(0, steps).Grid!
        ).ImportPrice.InSteps(steps);
    }
}
