using static MicrogridEngine.Tests.CaseText;
using static MicrogridEngine.Tests.SeriesSite;

namespace MicrogridEngine.Tests;

/// <summary>Doubts, gaps, meters, clock changes and typical years.</summary>
internal sealed class SeriesMeaningTests
{
    private const string Berlin = "'time_zone': 'Europe/Berlin',";

    [Test]
    public void Day_and_month_in_doubt_name_their_setting()
    {
        const string OneDay = "time,x\n02/01/2024 00:00,1\n02/01/2024 01:00,2\n";

        Assert.That(
            Refusal(() => Describe(OneDay)),
            Does.Contain("line 2: '02/01/2024 00:00' may have its day or its month first").And.Contain("day_first")
        );
        Assert.That(
            Timeline(OneDay, settings: "'day_first': true,").TimeAt(0)?.Clock,
            Is.EqualTo(new DateTime(2024, 1, 2))
        );
        Assert.That(
            Timeline(OneDay, settings: "'day_first': false,").TimeAt(0)?.Clock,
            Is.EqualTo(new DateTime(2024, 2, 1))
        );
    }

    [Test]
    public void A_decimal_mark_in_doubt_names_its_setting_unless_another_number_settles_it()
    {
        Assert.That(
            Refusal(() => Timeline(Hourly("1,234", "2"))),
            Does.Contain("line 2: column 'x': '1,234' may have a decimal mark or a thousands mark")
                .And.Contain("set decimal")
        );
        Assert.That(Timeline(Hourly("1,234", "2"), settings: "'decimal': ',',").Load(), Is.EqualTo(new[] { 1.234, 2 }));
        Assert.That(Timeline(Hourly("1,234", "2"), settings: "'decimal': '.',").Load(), Is.EqualTo(new[] { 1234, 2 }));
        Assert.That(Timeline(Hourly("1,234", "2.5")).Load(), Is.EqualTo(new[] { 1234, 2.5 }));
        Assert.That(Timeline(Hourly("1.234", "2,5")).Load(), Is.EqualTo(new[] { 1234, 2.5 }));
    }

    [TestCase("'zero'", new[] { 1.0, 0, 0, 7 })]
    [TestCase("'hold'", new[] { 1.0, 1, 1, 7 })]
    [TestCase("'interpolate'", new[] { 1.0, 3, 5, 7 })]
    public void A_long_gap_is_filled_only_as_asked(string missing, double[] expected)
    {
        string text = Hourly("1", "NaN", "", "7");

        Assert.That(Timeline(text, $"'missing': {missing},").Load(), Is.EqualTo(expected).Within(1e-12));
        Assert.That(
            Refusal(() => Timeline(text).Load()),
            Does.Match(
                "a.csv: line 3: column 'x' at 2024-01-01T01:00:00 .* gap from 2024-01-01T01:00:00 to "
                    + "2024-01-01T03:00:00.*missing"
            )
        );
    }

    [Test]
    public void A_short_gap_is_interpolated_with_a_warning()
    {
        CaseTimeline timeline = Timeline(Hourly("1", "-", "5"));

        Assert.That(timeline.Load(), Is.EqualTo(new[] { 1, 3, 5 }).Within(1e-12));
        Assert.That(
            timeline.Warnings(3),
            Has.One.Contains("column 'x' has 1 short gap, interpolated, from 2024-01-01T01:00:00")
        );
        Assert.That(
            Refusal(() => Timeline(Hourly("1", "-", "5"), settings: "'max_gap_minutes': 0,").Load()),
            Does.Contain("gap")
        );
    }

    [TestCase("1", "#DIV/0!", "5")]
    [TestCase("1 kW", "900 W", "5 kW")]
    [TestCase("1 kW", "2", "5 kW")]
    public void A_bad_cell_is_never_filled(string first, string bad, string last) =>
        Assert.That(
            Refusal(() => Timeline(Hourly(first, bad, last), "'missing': 'zero',").Load()),
            Does.Contain($"line 3: column 'x' at 2024-01-01T01:00:00 holds '{bad}'")
        );

    [Test]
    public void True_and_false_are_1_and_0() =>
        Assert.That(Timeline(Hourly("True", "FALSE")).Load(), Is.EqualTo(new[] { 1, 0 }));

    [Test]
    public void Energy_becomes_power_before_it_is_scaled() =>
        Assert.That(
            Timeline(
                    "time,x\n" + Rows("2024-01-01", 4, (t, x) => $"{t:s},{500 * x}", minutes: 30),
                    "'kind': 'energy', 'scale': 0.001,"
                )
                .Load(),
            Is.EqualTo(new[] { 0.5, 2.5 }).Within(1e-12)
        );

    [Test]
    public void A_meter_that_falls_counts_0_with_a_warning()
    {
        CaseTimeline timeline = Timeline(Hourly("100", "102", "0", "3"), "'kind': 'total',");

        Assert.That(timeline.Load(), Is.EqualTo(new[] { 2, 0, 3 }));
        Assert.That(timeline.Warnings(3), Has.One.Contains("is a meter, but has 1 fall"));
    }

    [Test]
    public void Columns_are_summed_prefixed_and_matched_in_any_spelling()
    {
        using ScratchFolder folder = new();
        folder.Write("a.csv", "time,Low Tariff,High Tariff\n2024-01-01T00:00,1,10\n2024-01-01T01:00,2,20\n");
        string json = With(
            "'series_files': [{'path': 'a.csv', 'prefix': 'm.'}], 'loads': [{'name': 'l', 'p_kw': {'series': "
                + "['m.low_tariff', 'M.HighTariff']}}]"
        );

        Assert.That(new CaseTimeline(MicrogridCase.Parse(json, folder.Root)).Load(), Is.EqualTo(new[] { 11, 22 }));
    }

    [Test]
    public void A_copied_row_is_left_out_with_a_warning()
    {
        CaseTimeline timeline = Timeline(Hourly("1", "2") + "2024-01-01T01:00:00;2\n2024-01-01T02:00:00;3\n");

        Assert.That(timeline.Load(), Is.EqualTo(new[] { 1, 2, 3 }));
        Assert.That(timeline.Warnings(3), Has.One.Contains("line 4: the row is a copy"));
    }

    [TestCase("2024-03-30T23:00", 23)]
    [TestCase("2024-10-26T22:00", 25)]
    public void A_day_on_which_the_clocks_change_has_its_true_hours(string midnightInUtc, int hours)
    {
        ClockZone zone = ClockZone.Find("Europe/Berlin")!;
        CaseTimeline timeline = Timeline(
            "Datum;x\n" + Rows(midnightInUtc, hours, (t, x) => $"{t + zone.OffsetAt(t.Ticks):dd.MM.yyyy HH:mm};{x}"),
            site: Berlin
        );

        Assert.That(timeline.Load(), Is.EqualTo(Enumerable.Range(0, hours)));
        Assert.That(timeline.TimeAt(hours)?.Clock, Is.EqualTo(timeline.TimeAt(0)?.Clock.AddDays(1)));
    }

    [Test]
    public void An_empty_row_for_the_skipped_hour_is_passed_over() =>
        Assert.That(
            Timeline("time,x\n2024-03-31T01:00,1\n2024-03-31T02:00,\n2024-03-31T03:00,2\n", site: Berlin).Load(),
            Is.EqualTo(new[] { 1, 2 })
        );

    [Test]
    public void With_no_zone_a_repeated_hour_is_left_out_with_a_warning()
    {
        CaseTimeline timeline = Timeline(
            "time,x\n2024-10-27T01:00,1\n2024-10-27T02:00,2\n2024-10-27T02:00,9\n2024-10-27T03:00,3\n"
        );

        Assert.That(timeline.Load(), Is.EqualTo(new[] { 1, 2, 3 }));
        Assert.That(timeline.Warnings(3), Has.One.Contains("Set time_zone"));
    }

    [Test]
    public void A_year_spliced_from_others_fits_any_and_repeats_28_February()
    {
        string text =
            "time,x\n" + Rows("2011-02-28", 24, (t, _) => $"{t:s},28") + Rows("2005-03-01", 24, (t, _) => $"{t:s},1");

        Assert.That(
            Timeline(text, site: "'start': '2024-02-28T23:00',").Load(26),
            Is.EqualTo(Enumerable.Repeat(28, 25).Append(1))
        );
    }

    private static string Hourly(params string[] cells) =>
        "time;x\n" + Rows("2024-01-01", cells.Length, (t, row) => $"{t:s};{cells[row]}");
}
