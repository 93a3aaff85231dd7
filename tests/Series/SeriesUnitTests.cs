using static MicrogridEngine.Tests.CaseText;
using static MicrogridEngine.Tests.SeriesSite;

namespace MicrogridEngine.Tests;

/// <summary>
/// Units that a file states, and meters. Each file has quarter-hour rows, and each case hourly steps.
/// </summary>
[DefaultFloatingPointTolerance(1e-9)]
internal sealed class SeriesUnitTests
{
    [TestCase("House (W)", 0.002)]
    [TestCase("load_w", 0.002)]
    [TestCase("activePowerW", 0.002)]
    [TestCase("Leistung [kW]", 2)]
    [TestCase("Load MW", 2000)]
    [TestCase("Usage (kWh)", 8)]
    [TestCase("kwh", 8)]
    [TestCase("usage_k_wh", 8)]
    [TestCase("House （W）", 0.002)]
    [TestCase("Import T1 kWh", 8)]
    [TestCase("Energy Produced (Wh)", 0.008)]
    [TestCase("Gesamt [MWh] Originalauflösungen", 8000)]
    [TestCase("Usage(Real energy in kilowatt-hours)", 8)]
    [TestCase("Forbruk (kWh/h)", 2)]
    [TestCase("Turbine 2 MW (kW)", 2)]
    [TestCase("Turbine 2 MW", 2)]
    [TestCase("pv_100kwh", 2)]
    [TestCase("GHI (W/m^2)", 2)]
    [TestCase("yield_kwh_per_kwp", 2)]
    [TestCase("wh_load", 2)]
    [TestCase("flow", 2)]
    [TestCase("w", 2)]
    public void The_unit_in_a_heading_decides(string heading, double kw) =>
        Assert.That(LoadOf(Quarters(heading), heading), Is.EqualTo(kw));

    [TestCase("time,x\n,[Wh]\n", "500", "", 2)]
    [TestCase("time,x\n", "500 W", "", 0.5)]
    [TestCase("time,x,Units\n", "500", ",Wh", 2)]
    [TestCase("time,Unit,x\n", "WH,500", "", 2)]
    [TestCase("Meter,Unit\n17,W\ntime,x\n", "500", "", 0.5)]
    public void A_unit_may_stand_elsewhere(string head, string cell, string rest, double kw) =>
        Assert.That(
            LoadOf(head + Rows("2024-01-01", 4, (t, _) => $"{t:s},{cell}{rest}", minutes: 15), "x"),
            Is.EqualTo(kw)
        );

    [Test]
    public void The_west_is_not_a_watt() =>
        Assert.That(
            LoadOf("time,pv_e,pv_w\n" + Rows("2024-01-01", 4, (t, _) => $"{t:s},1,2", minutes: 15), "pv_w"),
            Is.EqualTo(2)
        );

    [TestCase("'kind': 'mean',", 2, "set scale to 0.001")]
    [TestCase("'kind': 'energy',", 8, "set scale to 0.001")]
    [TestCase("'scale': 1,", 2, "set kind")]
    public void A_kind_or_a_scale_sets_the_unit_aside_and_is_kept_when_written(string fields, double kw, string warning)
    {
        MicrogridCase site = Site(
            Quarters("x (Wh)"),
            $"'loads': [{{'name': 'l', 'p_kw': {{{fields} 'series': 'x (Wh)'}}}}]"
        );

        Assert.That(new CaseTimeline(site).Load(), Is.EqualTo(new[] { kw }));
        Assert.That(new CaseTimeline(site).Warnings(1), Has.One.Contains(warning));
        Assert.That(MicrogridCase.Parse((site with { SeriesFiles = [] }).ToJson()).Loads, Is.EqualTo(site.Loads));
    }

    [TestCase("Price [€/MWh]", 0.002)]
    [TestCase("price_eur_mwh", 0.002)]
    [TestCase("price_kwh", 2)]
    [TestCase("ct/kWh", 2)]
    public void A_price_is_per_kwh(string heading, double price)
    {
        MicrogridCase site = Site(
            Quarters(heading),
            $"'grid': {{'import_price': {{'series': '{heading}'}}, 'import_limit_kw': 1}}"
        );

        Assert.That(((MarketGrid)new CaseTimeline(site).Window(0, 1).Grid!).ImportPrice[0], Is.EqualTo(price));
    }

    [Test]
    public void Stored_energy_stays_energy_and_grams_become_kilograms()
    {
        MicrogridCase window = new CaseTimeline(
            Site(
                "time,floor_kwh,gCO2/kWh\n" + Rows("2024-01-01", 4, (t, _) => $"{t:s},2,300", minutes: 15),
                """
                'grid': {'import_price': 1, 'import_limit_kw': 1, 'co2_kg_per_kwh': {'series': 'gCO2/kWh'}},
                'storage': [{'name': 'b', 'charge_kw': 1, 'discharge_kw': 1, 'e_initial_kwh': 5, 'e_max_kwh': 9,
                             'e_min_kwh': {'series': 'floor_kwh'}}]
                """
            )
        ).Window(0, 1);

        Assert.That(
            new[] { window.Storage[0].EMinKwh[0], ((MarketGrid)window.Grid!).Co2KgPerKwh[0] },
            Is.EqualTo(new[] { 2, 0.3 })
        );
    }

    [Test]
    public void A_name_given_in_code_states_no_unit_even_once_saved()
    {
        using ScratchFolder folder = new();
        MicrogridCase site = MicrogridCase.Parse(With("'loads': [{'name': 'l', 'p_kw': {'series': 'load_w'}}]")) with
        {
            Series = SeriesSet.FromColumns(
                Timestamp.Parse("2024-01-01"),
                60,
                new Dictionary<string, double[]> { ["load_w"] = [1, 2, 3] }
            ),
        };
        site.Save(folder.PathOf("site.json"));

        Assert.That(new CaseTimeline(site).Load(), Is.EqualTo(new[] { 1, 2, 3 }));
        Assert.That(
            new CaseTimeline(MicrogridCase.Load(folder.PathOf("site.json"))).Load(),
            Is.EqualTo(new[] { 1, 2, 3 })
        );
    }

    [Test]
    public void A_summary_shows_what_was_taken()
    {
        Assert.That(
            Describe(Quarters("x (Wh)")).Columns[0],
            Is.EqualTo(new ColumnSummary("x (Wh)", 8, 0) { Unit = "Wh", Conversion = new(SeriesKind.Energy, 0.001) })
        );
        Assert.That(
            Describe(Quarters("EUR/MWh")).Columns[0],
            Is.EqualTo(
                new ColumnSummary("EUR/MWh", 8, 0) { Unit = "per MWh", Conversion = new(SeriesKind.Mean, 0.001) }
            )
        );
    }

    [Test]
    public void Energy_that_keeps_rising_is_a_meter() =>
        Assert.That(
            LoadOf(
                "time,Import kWh\n" + Rows("2024-01-01", 5, (t, x) => $"{t:s},{6000 + (x * 0.5)}", minutes: 15),
                "Import kWh"
            ),
            Is.EqualTo(2)
        );

    [TestCase(new[] { 22.0, 23, 24, 1, 2, 3 }, new[] { 1.0, 1, 1, 1, 1 }, "new start")]
    [TestCase(new[] { 12.0, 13, 0, 15, 16 }, new[] { 1.0, 1, 1, 1 }, "stray")]
    [TestCase(new[] { 12.0, 13, 0, 0, 0, 17, 18 }, new[] { 1.0, 1, 1, 1, 1, 1 }, "stray")]
    [TestCase(new[] { 12.0, 13, 9999, 15, 16 }, new[] { 1.0, 1, 1, 1 }, "stray")]
    [TestCase(new[] { 100.0, 101, 100.5, 103 }, new[] { 1.0, 1, 1 }, "stray")]
    [TestCase(new[] { 1.0, 2, 0, 0, 1, 2, 3 }, new[] { 1.0, 0, 0, 1, 1, 1 }, "new start")]
    [TestCase(new[] { 5000.0, 5001, 700, 701 }, new[] { 1.0, 0, 1 }, "counted as 0")]
    public void A_meter_may_start_again_or_drop_a_reading(double[] readings, double[] kw, string warning)
    {
        CaseTimeline timeline = Timeline(
            "time,x\n" + Rows("2024-01-01", readings.Length, (t, row) => $"{t:s},{readings[row]}"),
            "'kind': 'total',"
        );

        Assert.That(timeline.Load(), Is.EqualTo(kw));
        Assert.That(timeline.Warnings(kw.Length), Has.One.Contains(warning));
    }

    private static string Quarters(string heading) =>
        $"time,{heading}\n" + Rows("2024-01-01", 4, (t, _) => $"{t:s},2", minutes: 15);

    private static double LoadOf(string text, string column) =>
        new CaseTimeline(Site(text, $"'loads': [{{'name': 'l', 'p_kw': {{'series': '{column}'}}}}]")).Load().Single();
}
