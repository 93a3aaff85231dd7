using static MicrogridEngine.Tests.CaseText;
using static MicrogridEngine.Tests.SeriesSite;

namespace MicrogridEngine.Tests;

/// <summary>NEM12, EPW, and a year of values with no times.</summary>
[DefaultFloatingPointTolerance(1e-9)]
internal sealed class SeriesFormatTests
{
    private static readonly string Meter =
        "100,NEM12,202401030000,FROM,TO\n"
        + "200,NMI0000001,E1B1,1,E1,N1,M1,kWh,30,\n"
        + Day("20240101", 48, "0.500", "A")
        + Day("20240102", 48, "1.000", "V")
        + "400,1,44,A,,\n400,45,48,N,,\n"
        + "200,NMI0000001,E1B1,2,B1,N1,M1,WH,15,\n"
        + Day("20240101", 96, "250", "A")
        + "900\n";

    [Test]
    public void Nem12_has_a_column_of_energy_for_each_channel()
    {
        SeriesSummary summary = Describe(Meter);

        Assert.That(
            (summary.Rows, summary.First.ToString(), summary.StepMinutes),
            Is.EqualTo((192, "2024-01-01T00:00:00+10:00", 15.0))
        );
        Assert.That(
            summary.Columns.Select(column => (column.Name, column.Sum, column.Missing)),
            Is.EqualTo(new[] { ("E1", 68.0, 8), ("B1", 24000.0, 96) })
        );
        Assert.That(Column(Meter, "E1").Load(25), Is.EqualTo(Enumerable.Repeat(1, 24).Append(2)));
        Assert.That(Column(Meter, "B1").Load(24), Is.All.EqualTo(1));
    }

    [Test]
    public void Western_Power_keeps_its_own_time() =>
        Assert.That(
            Describe(Meter.Replace("FROM", "WPNTKS", StringComparison.Ordinal)).First.Offset,
            Is.EqualTo(TimeSpan.FromHours(8))
        );

    [Test]
    public void A_total_may_show_what_a_comma_marks() =>
        Assert.That(
            Describe("time;x\n2024-01-01;900,000\n2024-01-02;200,500\nTotal;1,100,500\n").Columns[0].Sum,
            Is.EqualTo(1_100_500)
        );

    [Test]
    public void A_nem12_day_of_the_wrong_length_is_refused() =>
        Assert.That(
            Refusal(() => Describe(Meter.Replace("kWh,30", "kWh,15", StringComparison.Ordinal))),
            Does.Contain("line 3: a day of 15-minute intervals must have 96 values")
        );

    [Test]
    public void Epw_is_a_typical_year_of_hours_that_end_in_standard_time()
    {
        string text =
            "LOCATION,TOWN,-,XXX,Made up,0,52.3,4.8,1.0,2.0\nCOMMENTS 1,none\n"
            + "DATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n"
            + Rows("1995-07-01", 24, (t, x) =>
                $"1995,7,1,{x + 1},60,?,{(x == 3 ? 99.9 : 10)},1,80,100000,0,0,0,{x},0,0,0,0,0,0,180,4.5,6"
            );

        Assert.That(Describe(text, "temp_air").Columns[0], Is.EqualTo(new ColumnSummary("temp_air", 230, 1)));
        Assert.That(
            Column(text, "ghi", "'time_zone': 'Europe/Amsterdam', 'start': '2026-07-01T12:00',").Load(2),
            Is.EqualTo(new[] { 11, 12 })
        );
    }

    [TestCase("", "value", 8760, false)]
    [TestCase("", "value", 35040, false)]
    [TestCase("Load (kW)\n", "Load (kW)", 8760, false)]
    [TestCase("Load\nkW\n", "Load", 8760, false)]
    [TestCase("pv,load\n", "load", 8760, true)]
    [TestCase("Hour,Load (kW)\n", "Load (kW)", 8760, true)]
    public void A_year_needs_no_times(string head, string column, int rows, bool isCounted)
    {
        string text =
            head
            + string.Concat(
                Enumerable.Range(0, rows).Select(row => $"{(isCounted ? $"{row + 1}," : "")}{row / (rows / 8760)}\n")
            );

        Assert.That(Column(text, column, "'start': '2026-02-01T00:00',").Load(2), Is.EqualTo(new[] { 744, 745 }));
    }

    [TestCase("", "value")]
    [TestCase("Last (kW)\n", "Last (kW)")]
    public void A_year_with_no_times_may_have_decimal_commas(string head, string column) =>
        Assert.That(
            Column(
                    head + string.Concat(Enumerable.Repeat("1,5\n2\n0,25\n", 2920)),
                    column,
                    "'start': '2026-01-01T00:00',"
                )
                .Load(3),
            Is.EqualTo(new[] { 1.5, 2, 0.25 })
        );

    [Test]
    public void Numbered_rows_with_no_header_are_not_taken_for_decimal_commas() =>
        Assert.That(
            Refusal(() => Describe(string.Concat(Enumerable.Range(1, 8760).Select(hour => $"{hour},5\n")))),
            Does.Contain("no column holds a time")
        );

    [TestCase("\"time,x\"\r\n\"2024-01-01 00:00,1.5\"\r\n\"2024-01-01 01:00,\"\r\n\"2024-01-01 02:00,2\"\r\n")]
    [TestCase("\"x;time\"\n\"1,5;2024-01-01 00:00\"\n\";2024-01-01 01:00\"\n\"2;2024-01-01 02:00\"")]
    public void Rows_that_are_quoted_whole_are_split(string text) =>
        Assert.That(Describe(text).Columns, Is.EqualTo(new[] { new ColumnSummary("x", 3.5, 1) }));

    [Test]
    public void Values_with_no_times_that_are_not_a_year_are_refused() =>
        Assert.That(Refusal(() => Describe("1\n2\n3\n4\n")), Does.Contain("4 rows are not a year"));

    [Test]
    public void A_stated_code_for_a_missing_value_is_a_gap() =>
        Assert.That(
            Describe(
                "The value for missing data: -999\nYEAR,MO,DY,HR,x\n2024,1,1,0,1\n2024,1,1,1,-999.0\n2024,1,1,2,3\n"
            ).Columns[0],
            Is.EqualTo(new ColumnSummary("x", 4, 1))
        );

    private static string Day(string date, int values, string value, string quality) =>
        $"300,{date},{string.Join(',', Enumerable.Repeat(value, values))},{quality},,,20240103000000,\n";

    private static CaseTimeline Column(string text, string name, string fields = "") =>
        new(Site(text, $"{fields} 'loads': [{{'name': 'l', 'p_kw': {{'series': '{name}'}}}}]"));
}
