using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Operation;

public sealed class MonthlyBillTests : Workspace
{
    // January's last two local hours import 40 and 60 kW. In February the diesel covers an outage of 30 kW, then 20 kW
    // are imported.
    [TestCase(60)]
    [TestCase(20)]
    public void Each_local_month_reads_like_a_bill_whether_or_not_the_run_was_resumed(int minutes)
    {
        File.WriteAllText(
            "site.json",
            $$"""
            {"step_minutes": {{minutes}}, "horizon_steps": 1, "start": "2026-01-31T22:00", "time_zone": "Europe/Berlin",
             "grid": {"import_price": 0.1, "import_limit_kw": 100, "connected": [{{Hourly(
                1,
                1,
                0,
                1
            )}}], "demand_charge_per_kw": 0.01, "peak_so_far_kw": 50,
                      "demand_charges": [{"per_kw": 0.02, "interval_minutes": 120}]},
             "generators": [{"name": "=diesel", "p_max_kw": 50, "fuel_litres_per_hour": [[0, 2], [50, 17]], "fuel_price_per_litre": 2, "start_cost": 5}],
             "loads": [{"name": "shop", "p_kw": [{{Hourly(40, 60, 30, 20)}}]}]}
            """
        );
        string run = "simulate site.json --forecast perfect --gap 1e-9";
        Succeeds($"{run} --steps {240 / minutes} --out whole");
        Succeeds($"{run} --steps {170 / minutes} --out parts");
        Succeeds($"{run} --steps {240 / minutes} --out parts --resume");

        string lastStep = $"{60 - minutes:00}:00+01:00";
        string[] expected =
        [
            "month,hours,import_kwh,export_kwh,peak_kw,peak_time,energy_cost,demand_cost,generator_cost,other_cost,total_cost,"
                + "demand_charges[0].peak_kw,demand_charges[0].peak_time,demand_charges[0].cost,'=diesel.kwh,'=diesel.litres,'=diesel.hours,'=diesel.starts",
            $"2026-01,2,100,0,60,2026-01-31T23:00:00+01:00,10,1.1,0,0,11.1,50,2026-01-31T23:{lastStep},1,0,0,0,0",
            $"2026-02,2,20,0,20,2026-02-01T01:00:00+01:00,2,0.4,27,0,29.4,10,2026-02-01T01:{lastStep},0.2,30,11,1,1",
        ];
        Assert.That(File.ReadAllLines("whole/monthly.csv"), Is.EqualTo(expected));
        Assert.That(File.ReadAllLines("parts/monthly.csv"), Is.EqualTo(expected));

        string Hourly(params int[] values) =>
            string.Join(',', values.SelectMany(value => Enumerable.Repeat(value, 60 / minutes)));
    }

    [Test]
    public void A_case_with_no_start_has_one_row_and_exports_earn()
    {
        File.WriteAllText(
            "site.json",
            """
            {"step_minutes": 30, "horizon_steps": 1, "grid": {"import_price": 0.2, "export_price": 0.1, "import_limit_kw": 50}, "loads": [{"name": "farm", "p_kw": [-8, 10]}]}
            """
        );
        Succeeds("simulate site.json --steps 2 --out run");
        Assert.That(File.ReadLines("run/monthly.csv").Skip(1), Is.EqualTo(new[] { ",1,5,4,10,30,0.6,0,0,0,0.6" }));
    }
}
