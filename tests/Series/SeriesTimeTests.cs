using static MicrogridEngine.Tests.CaseText;
using static MicrogridEngine.Tests.SeriesSite;

namespace MicrogridEngine.Tests;

/// <summary>Steps that change, clocks that a file states, and the ways of labelling a change of the clocks.</summary>
[DefaultFloatingPointTolerance(1e-9)]
internal sealed class SeriesTimeTests
{
    private const string Berlin = "'time_zone': 'Europe/Berlin',",
        Energy = "'kind': 'energy',";

    [TestCase(2, 8, 0)]
    [TestCase(30, 4, 0)]
    [TestCase(3, 8, 1)]
    [TestCase(30, 4, 1)]
    public void Rows_may_go_from_hours_to_quarter_hours(int hours, int quarters, int late)
    {
        string text =
            (late == 1 ? "end,x\n" : "time,x\n")
            + Rows("2025-10-01", hours, (t, _) => $"{t.AddHours(late - hours):s},1")
            + Rows("2025-10-01", quarters, (t, _) => $"{t.AddMinutes(15 * late):s},0.5", minutes: 15);
        CaseTimeline timeline = Timeline(text, Energy);

        Assert.That(
            timeline.Load(),
            Is.EqualTo(Enumerable.Repeat(1, hours).Concat(Enumerable.Repeat(2, quarters / 4)))
        );
        Assert.That(timeline.Warnings(timeline.StepsAvailable), Has.None.Contains("gap"));
    }

    [Test]
    public void Whole_days_that_begin_a_row_late_draw_a_warning() =>
        Assert.That(
            Describe("time,x\n" + Rows("2024-01-01T01:00", 48, (t, x) => $"{t:s},{x}")).Warnings,
            Has.One.Contains("set time_is_end")
        );

    [Test]
    public void Rows_may_go_from_quarter_hours_to_hours() =>
        Assert.That(
            Timeline(
                    "time,x\n"
                        + Rows("2025-10-01", 8, (t, _) => $"{t:s},0.5", minutes: 15)
                        + Rows("2025-10-01T02:00", 3, (t, _) => $"{t:s},1"),
                    Energy
                )
                .Load(),
            Is.EqualTo(new[] { 2, 2, 1, 1, 1 })
        );

    [Test]
    public void A_missing_row_among_the_finer_ones_is_a_gap() =>
        Assert.That(
            Timeline(
                    "time,x\n"
                        + Rows("2025-10-01", 12, (t, _) => $"{t:s},2")
                        + Rows("2025-10-01T12:00", 8, (t, x) => $"{(x == 5 ? "" : $"{t:s},0.5")}", minutes: 15),
                    Energy
                )
                .Load(),
            Is.EqualTo(Enumerable.Repeat(2, 14))
        );

    [Test]
    public void A_column_may_have_a_value_only_on_the_hour() =>
        Assert.That(
            Timeline(
                    "time,x,y\n"
                        + Rows("2024-01-01", 12, (t, x) => $"{t:s},{(x % 4 == 0 ? $"{x}" : "-")},1", minutes: 15),
                    Energy
                )
                .Load(),
            Is.EqualTo(new[] { 0, 4, 8 })
        );

    [TestCase("# Units: time in UTC, local_time in Asia/Tokyo\ntime,x", "02:00")]
    [TestCase("time_utc,x", "02:00")]
    [TestCase("All times are in UTC+1\ntime,x", "01:00")]
    [TestCase("Time zone: Europe/London\ntime,x", "01:00")]
    [TestCase("Timezone,Europe/Helsinki\ntime,x", "23:00")]
    [TestCase("latitude,utc_offset_seconds,timezone\n52.5,3600,Europe/Berlin\n\ntime,x", "01:00")]
    [TestCase("MTU (EET/EEST),x", "23:00")]
    [TestCase("Exported 12:00 UTC\ntime,x", "00:00")]
    [TestCase("Times are in UTC\nlocal time,x", "00:00")]
    [TestCase("interval_end,x", "23:00")]
    [TestCase("Timestamps mark the end of each interval\ntime,x", "23:00")]
    [TestCase("Type de donnees,Unite\nCourbe de charge,kW\nHorodate,x", "23:00")]
    public void A_file_may_state_its_clock_and_the_end_of_its_intervals(string head, string firstInBerlin)
    {
        CaseTimeline timeline = Timeline($"{head}\n" + Rows("2024-07-01", 4, (t, x) => $"{t:s},{x}"), site: Berlin);

        Assert.That(timeline.TimeAt(0).ToString(), Does.EndWith($"T{firstInBerlin}:00+02:00"));
    }

    [Test]
    public void The_settings_go_before_what_a_file_states() =>
        Assert.That(
            Timeline(
                    "end (UTC),x\n" + Rows("2024-07-01", 4, (t, x) => $"{t:s},{x}"),
                    settings: $"{Berlin} 'time_is_end': false,"
                )
                .TimeAt(0)
                .ToString(),
            Is.EqualTo("2024-07-01T00:00:00+02:00")
        );

    [Test]
    public void Australian_market_prices_end_their_intervals_in_market_time() =>
        Assert.That(
            Timeline(
                    "REGION,SETTLEMENTDATE,x,RRP\n"
                        + Rows("2024-01-01T00:05", 12, (t, x) => $"NSW1,{t:yyyy/MM/dd HH:mm:ss},{x},50", minutes: 5)
                )
                .TimeAt(0)
                .ToString(),
            Is.EqualTo("2024-01-01T00:00:00+10:00")
        );

    [TestCase("America/Los_Angeles", "2024-03-10", "time", "00:00 01:00 02:00 04:00 05:00")]
    [TestCase("America/Chicago", "2024-03-10", "hour ending", "01:00 02:00 04:00 05:00")]
    [TestCase("Europe/Berlin", "2024-03-31", "end", "01:00 03:00 04:00 05:00")]
    [TestCase("Europe/Berlin", "2024-10-27", "end", "01:00 02:00 02:00 03:00 04:00")]
    [TestCase("Europe/Berlin", "2024-10-27", "end", "01:00 02:00 03:00 03:00 04:00")]
    [TestCase("Europe/Berlin", "2024-10-27", "time", "00:00 01:00 2A:00 2B:00 03:00")]
    [TestCase("Europe/Dublin", "2025-10-26", "time", "00:00 01:00 01:00 02:00 03:00")]
    [TestCase("Africa/Casablanca", "2025-02-23", "time", "00:00 01:00 02:00 02:00 03:00")]
    public void The_hours_round_a_change_may_be_labelled_in_any_usual_way(
        string zone,
        string day,
        string heading,
        string labels
    )
    {
        string[] rows = [.. labels.Split(' ').Select((label, row) => $"{day} {label},{row + 1}\n")];
        foreach (IEnumerable<string> ordered in (IEnumerable<string>[])[rows, Enumerable.Reverse(rows)])
        {
            CaseTimeline timeline = Timeline($"{heading},x\n{string.Concat(ordered)}", site: $"'time_zone': '{zone}',");

            Assert.That(timeline.Load(), Is.EqualTo(Enumerable.Range(1, rows.Length)));
            Assert.That(timeline.TimeAt(0)?.Clock, Is.EqualTo(Timestamp.Parse(day).Clock));
        }
    }

    [Test]
    public void A_repeated_hour_may_be_sorted_by_its_labels()
    {
        string rows = string.Concat(
            "01:00,1 01:30,1 02:00,2 02:00,3 02:30,2 02:30,3 03:00,4 03:30,4"
                .Split(' ')
                .Select(row => $"2024-10-27 {row}\n")
        );

        Assert.That(Timeline("time,x\n" + rows, site: Berlin).Load(), Is.EqualTo(new[] { 1, 2, 3, 4 }));
    }

    [Test]
    public void Two_registers_in_a_repeated_hour_are_two_blocks()
    {
        string[] times = ["01:00", "02:00", "02:00", "03:00"];
        string rows = string.Concat(times.Select((at, x) => $"2024-10-27 {at},in,{x}\n2024-10-27 {at},out,9\n"));
        CaseTimeline timeline = Timeline("time,register,x\n" + rows, settings: "'block': 1,", site: Berlin);

        Assert.That(timeline.Load(), Is.EqualTo(new[] { 0, 1, 2, 3 }));
    }

    [TestCase("Hora", "Europe/Madrid", "2024-03-30", 23, 1)]
    [TestCase("Hora", "Europe/Madrid", "2024-10-26", 25, 1)]
    [TestCase("Settlement Period", "Europe/London", "2024-03-30", 23, 2)]
    [TestCase("Settlement Period", "Europe/London", "2024-10-26", 25, 2)]
    public void A_day_may_number_as_many_periods_as_it_has(
        string heading,
        string zone,
        string eve,
        int hours,
        int perHour
    )
    {
        var periods = new[] { 24, hours, 24 }.SelectMany(
            (length, day) => Enumerable.Range(1, length * perHour).Select(period => (day, period))
        );
        string rows = string.Concat(
            periods.Select(
                (row, index) =>
                    $"{Timestamp.Parse(eve).Clock.AddDays(row.day):yyyy-MM-dd},{row.period},{index / perHour}\n"
            )
        );

        Assert.That(
            Timeline($"Date,{heading},x\n{rows}", site: $"'time_zone': '{zone}',").Load(),
            Is.EqualTo(Enumerable.Range(0, 48 + hours))
        );
    }

    [Test]
    public void A_value_in_the_skipped_hour_stops_only_a_run_that_uses_it()
    {
        const string California = "'time_zone': 'America/Los_Angeles',";
        string text = "time,x\n" + Rows("2024-03-10", 48, (t, _) => $"{t:s},{t.Hour}");

        Assert.That(
            Timeline(text, site: California + "'start': '2024-03-11T05:00',").Load(2),
            Is.EqualTo(new[] { 5, 6 })
        );
        Assert.That(
            Refusal(() => Timeline(text, site: California).Load(4)),
            Does.Contain("line 4: 2024-03-10T02:00:00 does not exist").And.Contain("Etc/GMT+8")
        );
        Assert.That(Timeline(text, "'missing': 'hold',", site: California).Load(4), Is.EqualTo(new[] { 0, 1, 3, 4 }));
    }

    [Test]
    public void A_time_with_two_values_stops_only_a_run_that_uses_it()
    {
        string text =
            "time,x\n"
            + Rows("2024-01-01", 5, (t, x) => $"{t:s},{x}")
            + Rows("2024-01-01T04:00", 3, (t, _) => $"{t:s},9");

        Assert.That(Timeline(text).Load(4), Is.EqualTo(new[] { 0, 1, 2, 3 }));
        Assert.That(Refusal(() => Timeline(text).Load(5)), Does.Contain("line 7: times must rise"));
    }
}
