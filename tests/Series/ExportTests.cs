using static MicrogridEngine.Tests.CaseText;
using static MicrogridEngine.Tests.SeriesSite;

namespace MicrogridEngine.Tests;

/// <summary>
/// Files shaped as services export them. In each, the column x counts 0, 1, 2 and so on, over two days.
/// </summary>
internal sealed class ExportTests
{
    private const string NewYear = "2024-01-01T00:00:00";

    private static IEnumerable<TestCaseData> Exports()
    {
        yield return Export(
            "weather service",
            "2024-01-01T00:00:00-07:00",
            "Source,Latitude,Time Zone,Elevation\nModel,40.5,-7,2000\nYear,Month,Day,Hour,Minute,x,,\n",
            (t, x) => $"{t.Year},{t.Month},{t.Day},{t.Hour},0,{x},,"
        );
        yield return Export(
            "station year",
            "2024-01-01T01:00:00-09:00",
            "700001,\"FAR POINT\",AK,-9.0,55.3,-160.5,7\nDate (MM/DD/YYYY),Time (HH:MM),x,x source\n",
            (t, x) => $"{t:MM/dd/yyyy},{t.Hour + 1:00}:00,{x},E"
        );
        yield return Export(
            "solar calculator",
            "2001-01-01T00:00:00",
            "Hourly output,,,\nLocation:,\"Lat, Lon: 39.7, -105.2\",,\nTilt (deg):,20,,\n,,,\nMonth,Day,Hour,x\n",
            (t, x) => $"{t.Month},{t.Day},{t.Hour},{x}",
            "Totals, , ,1128\n"
        );
        yield return Export(
            "packed times",
            "2024-01-01T00:00:00+00:00",
            "Latitude: 45.000\nmonth,year\n1,2024\ntime(UTC),T2m,x\n",
            (t, x) => $"{t:yyyyMMdd:HHmm},2.04,{x}.0",
            "\nT2m: air temperature (degree Celsius)\n(c) Someone, 2001-2025\n"
        );
        yield return Export("German market", NewYear, "\uFEFFDatum von;Datum bis;Gesamt [MWh];x;Leer\r\n", (t, x) =>
            $"{t:dd.MM.yyyy HH:mm};{t.AddHours(1):dd.MM.yyyy HH:mm};24.965,00;{x},00;-\r"
        );
        yield return Export("home automation", "2024-01-01T00:00:00+00:00", "entity_id,x,last_changed\n", (t, x) =>
            $"sensor.meter,{x},{t:s}.000Z"
        );
        yield return Export("utility ranges", NewYear, "=====\n Usage\n =====\n\n Period,x,Events\n", (t, x) =>
            $" {t:yyyy-MM-dd HH:mm} to {t.AddHours(1):yyyy-MM-dd HH:mm},{x}.000,,"
        );
        yield return Export(
            "inverter",
            NewYear,
            "\uFEFFsep=,\nVersion CSV3|Delimiter comma\n\n,Model 8,Model 8\n,3001,3001\n"
                + ",x,y\n,Analog,Analog\nDD.MM.YYYY hh:mm:ss,[kW],[W]\n",
            (t, x) => $"{t:dd.MM.yyyy HH:mm:ss},{x},NaN"
        );
        yield return Export("month first", NewYear, "Date/Time,x\n", (t, x) => $"{t:MM/dd/yyyy HH:mm},{x}");
        yield return Export("offsets", "2024-01-01T00:00:00+01:00", "Hour Start,x\n", (t, x) => $"{t:s}+01:00,{x}");
        yield return Export("twelve-hour clock", NewYear, "Type,Date,Start time,x,Cost\n", (t, x) =>
            $"Electric usage,{t:M/d/yy},{t:h:mm tt},{x},$0.25"
        );
        yield return Export("hours ending", "2024-01-01T01:00:00", "Date,Hour,x\n", (t, x) =>
            $"{t:yyyy-MM-dd},{t.Hour + 1},{x}"
        );
        yield return Export("numbered periods", NewYear, "SETTLEMENT_DATE,SETTLEMENT_PERIOD,x\n", (t, x) =>
            $"{t:dd-MMM-yyyy},{t.Hour + 1},{x}"
        );
        yield return Export("ranges of hours", NewYear, "Date;Hours;x\n", (t, x) =>
            $"{t:dd-MM-yyyy};{t:HH} - {t.AddHours(1):HH};{x}"
        );
        yield return Export("Unix times", "2024-01-01T00:00:00+00:00", "timestamp\tx\n", (t, x) =>
            $"{(t - DateTime.UnixEpoch).TotalSeconds}\t{x}"
        );
        yield return Export("serial days", NewYear, "Date,x\n", (t, x) => $"{t.ToOADate():F8},{x}");
        yield return Export("units in cells", NewYear, "time|x\n", (t, x) => $"{t:d MMMM yyyy HH:mm}|{x} kW");
        yield return Export("latest first", NewYear, "time,x\n", (t, x) => $"{t.AddHours(47 - (2 * x)):s},{47 - x}");
        yield return Export("shuffled", NewYear, "time,x\n", (t, x) =>
            $"{t.AddHours((((x * 7) + 5) % 48) - x):s},{((x * 7) + 5) % 48}"
        );

        static TestCaseData Export(
            string name,
            string first,
            string head,
            Func<DateTime, int, FormattableString> line,
            string foot = ""
        ) => new TestCaseData(head + Rows(NewYear, 48, line) + foot, first).SetArgDisplayNames(name);
    }

    [TestCaseSource(nameof(Exports))]
    public void An_export_reads_with_no_settings(string text, string first)
    {
        SeriesSummary summary = Describe(text, "X");

        Assert.That(
            (summary.Rows, summary.First.ToString(), summary.StepMinutes, summary.Columns[0].Sum),
            Is.EqualTo((48, first, 60.0, 1128.0))
        );
        Assert.That(Timeline(text).Load(48), Is.EqualTo(Enumerable.Range(0, 48)));
    }

    [Test]
    public void A_row_per_day_gives_one_column()
    {
        SeriesSummary summary = Describe(DayRows("01/09/2024", "02/09/2024"));

        Assert.That(
            (summary.Rows, summary.First.ToString(), summary.StepMinutes),
            Is.EqualTo((192, "2024-09-01T00:00:00", 15.0))
        );
        Assert.That(summary.Columns, Is.EqualTo(new[] { new ColumnSummary("value", 24, 0) }));
    }

    [Test]
    public void Several_blocks_are_listed_and_a_setting_chooses()
    {
        string text = string.Concat(
            Enumerable
                .Range(1, 3)
                .Select(block => $"Meter {block}\n\ntime,x\n" + Rows(NewYear, 2, (t, _) => $"{t:s},{block}"))
        );

        Assert.That(
            Refusal(() => Describe(text)),
            Does.Contain("has 3 blocks of rows (1 at line 3, with 2 rows; 2 at line 8").And.Contain("set block")
        );
        Assert.That(Timeline(text, settings: "'block': 2,").Load(), Is.EqualTo(new[] { 2, 2 }));
        Assert.That(Refusal(() => Timeline(text, settings: "'block': 4,")), Does.Contain("has 3 blocks"));
    }

    [Test]
    public void Series_that_a_column_of_labels_tells_apart_are_blocks()
    {
        string text =
            "time,kind,register,x\n"
            + Rows(NewYear, 3, (t, x) => $"{t:s},meter,import,{x}\n{t:s},meter,export,{10 + x}");

        Assert.That(Refusal(() => Describe(text)), Does.Contain("1 at 'import', with 3 rows; 2 at 'export'"));
        Assert.That(Timeline(text, settings: "'block': 2,").Load(), Is.EqualTo(new[] { 10, 11, 12 }));
    }

    [Test]
    public void A_home_joins_a_meter_a_typical_year_and_prices_of_another_year()
    {
        using ScratchFolder folder = new();
        folder.Write("meter.csv", DayRows("01/09/2024", "02/09/2024"));
        folder.Write(
            "solar.csv",
            "Month,Day,Hour,AC (W)\n" + Rows("2001-08-31", 72, (t, _) => $"{t.Month},{t.Day},{t.Hour},{100 * t.Hour}")
        );
        folder.Write(
            "prices.csv",
            "Datum von;Preis [€/MWh]\n" + Rows("2023-01-01", 48, (t, x) => $"{t:dd.MM.yyyy HH:mm};{x},5")
        );
        MicrogridCase site = MicrogridCase.Parse(
            Requote(
                """
                {'step_minutes': 30, 'horizon_steps': 4, 'time_zone': 'Europe/Rome', 'start': '2024-09-01T12:00',
                 'series_files': ['meter.csv', 'solar.csv', {'path': 'prices.csv', 'starts_at': '2024-09-01T00:00'}],
                 'grid': {'import_price': {'series': 'preis[€/mwh]', 'scale': 0.001}, 'import_limit_kw': 6},
                 'renewables': [{'name': 'roof', 'p_kw': {'series': 'AC (W)', 'scale': 0.001}}],
                 'loads': [{'name': 'house', 'p_kw': {'series': 'value', 'kind': 'energy'}}]}
                """
            ),
            folder.Root
        );
        MicrogridCase window = new CaseTimeline(site).Window(0, 4);

        Assert.That(window.Loads[0].PKw.InSteps(4), Is.All.EqualTo(0.5).Within(1e-12));
        Assert.That(
            window.Renewables[0].PKw.InSteps(4),
            Is.EqualTo(new[] { 1.1, 1.1, 1.2, 1.2 }).Within(1e-12),
            "Noon in summer is 11:00 in standard time."
        );
        Assert.That(
            ((MarketGrid)window.Grid!).ImportPrice.InSteps(4),
            Is.EqualTo(new[] { 0.0125, 0.0125, 0.0135, 0.0135 }).Within(1e-12)
        );
    }

    private static string DayRows(params string[] days) =>
        $"Giorno;{Rows(NewYear, 96, (t, _) => $"{t:HH:mm}-{t.AddMinutes(15):HH:mm}", minutes: 15).Replace('\n', ';')}\n"
        + string.Concat(days.Select(day => $"\"{day}\"{string.Concat(Enumerable.Repeat(";\"0,125\"", 96))}\n"));
}
