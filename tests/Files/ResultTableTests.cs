using System.Globalization;
using System.Text;
using CsCheck;
using MicrogridEngine.Tests.Cli;
using Parquet;

namespace MicrogridEngine.Tests;

public sealed class ResultTableTests : Workspace
{
    /// <summary>The clocks go back between the two steps.</summary>
    private static readonly MicrogridCase Site = new()
    {
        StepMinutes = 60,
        HorizonSteps = 2,
        Start = Timestamp.Parse("2024-10-27T02:00+02:00"),
        TimeZone = "Europe/Berlin",
        Generators =
        [
            new()
            {
                Name = "=diesel, \"big\"",
                PMaxKw = 10,
                CostPerKwh = 1,
                CostPerHour = 1,
            },
        ],
        Storage =
        [
            new()
            {
                Name = "battery",
                ChargeKw = 0,
                DischargeKw = 2,
                EMaxKwh = 5,
                EInitialKwh = 4,
            },
        ],
        Loads = [new() { Name = "house", PKw = StepValue.PerStep(7.25, 1.5) }],
    };

    [Test]
    public void A_csv_table_has_a_row_for_each_device_and_step()
    {
        Solved().Save("result.CSV");
        Assert.That(
            Encoding.UTF8.GetString(File.ReadAllBytes("result.CSV")),
            Is.EqualTo(
                """"
                device,kind,step,time,p_kw,q_kvar,on,e_kwh,temperature_c,format
                grid,grid,0,2024-10-27T02:00:00+02:00,0,0,,,,1
                grid,grid,1,2024-10-27T02:00:00+01:00,0,0,,,,1
                "'=diesel, ""big""",generator,0,2024-10-27T02:00:00+02:00,5.25,0,1,,,1
                "'=diesel, ""big""",generator,1,2024-10-27T02:00:00+01:00,0,0,0,,,1
                battery,storage,0,2024-10-27T02:00:00+02:00,2,0,,2,,1
                battery,storage,1,2024-10-27T02:00:00+01:00,1.5,0,,0.5,,1
                house,load,0,2024-10-27T02:00:00+02:00,7.25,0,,,,1
                house,load,1,2024-10-27T02:00:00+01:00,1.5,0,,,,1

                """".ReplaceLineEndings("\n")
            )
        );
    }

    [Test]
    public async Task A_parquet_table_has_typed_columns_and_the_outcome()
    {
        Solved().Save("result.parquet");
        await using ParquetReader reader = await ParquetReader.CreateAsync("result.parquet");
        using ParquetRowGroupReader group = reader.OpenRowGroupReader(0);
        (string?[] names, DateTime?[] times, double[] powers, bool?[] statuses, double?[] energies) = (
            new string?[8],
            new DateTime?[8],
            new double[8],
            new bool?[8],
            new double?[8]
        );
        await group.ReadAsync(reader.Schema.FindDataField("device"), names.AsMemory());
        await group.ReadAsync(reader.Schema.FindDataField("time"), times.AsMemory());
        await group.ReadAsync(reader.Schema.FindDataField("p_kw"), powers.AsMemory());
        await group.ReadAsync(reader.Schema.FindDataField("on"), statuses.AsMemory());
        await group.ReadAsync(reader.Schema.FindDataField("e_kwh"), energies.AsMemory());
        Assert.That(names[2], Is.EqualTo(Site.Generators[0].Name));
        Assert.That(times[6..], Is.EqualTo(new DateTime?[] { new(2024, 10, 27, 0, 0, 0), new(2024, 10, 27, 1, 0, 0) }));
        Assert.That(powers, Is.EqualTo((double[])[0, 0, 5.25, 0, 2, 1.5, 7.25, 1.5]));
        Assert.That(statuses, Is.EqualTo(new bool?[] { null, null, true, false, null, null, null, null }));
        Assert.That(energies, Is.EqualTo(new double?[] { null, null, null, null, 2, 0.5, null, null }));
        Assert.That(reader.CustomMetadata["microgrid.format"], Is.EqualTo("1"));
        Assert.That(reader.CustomMetadata["microgrid.result"], Does.Contain("\"status\": \"optimal\""));
    }

    [Test]
    public async Task A_table_of_many_blocks_loses_no_row()
    {
        const int Steps = 100,
            Loads = 700;
        MicrogridCase site = new()
        {
            StepMinutes = 1,
            HorizonSteps = Steps,
            Loads = [.. Enumerable.Range(0, Loads).Select(index => new Load { Name = $"küche{index}", PKw = index })],
        };
        SolveResult result = new()
        {
            Window = site,
            Schedule = new()
            {
                Grid = Constant(0),
                Devices = site.Loads.ToDictionary(load => load.Name, load => Constant(load.PKw[0])),
            },
        };
        result.Save("result.csv");
        result.Save("result.parquet");

        Assert.That(File.ReadAllBytes("result.csv")[..3], Is.EqualTo(Encoding.UTF8.GetPreamble()));
        Assert.That(
            File.ReadLines("result.csv")
                .Skip(1 + Steps)
                .SequenceEqual(
                    Enumerable
                        .Range(0, Steps * Loads)
                        .Select(row => $"küche{row / Steps},load,{row % Steps},,{row / Steps},0,,,,1")
                ),
            Is.True
        );
        await using ParquetReader reader = await ParquetReader.CreateAsync("result.parquet");
        Assert.That(
            reader.RowGroups.Select(group => group.RowCount),
            Is.EqualTo((long[])[ResultParquet.GroupRows, (Steps * (Loads + 1)) - ResultParquet.GroupRows])
        );
        using ParquetRowGroupReader last = reader.OpenRowGroupReader(1);
        double[] powers = new double[last.RowCount];
        await last.ReadAsync(reader.Schema.FindDataField("p_kw"), powers.AsMemory());
        Assert.That(
            powers.SequenceEqual(
                Enumerable.Range(ResultParquet.GroupRows - Steps, powers.Length).Select(row => (double)(row / Steps))
            ),
            Is.True
        );

        static DeviceSchedule Constant(double kw) => new() { PKw = [.. Enumerable.Repeat(kw, Steps)], QKvar = [] };
    }

    [Test]
    public void With_no_schedule_a_table_has_no_rows_and_the_status_is_printed()
    {
        (Site with { Generators = [] }).Save("site.json");
        Outcome outcome = Microgrid("solve site.json --out result.csv");
        Assert.That((outcome.Code, File.ReadAllLines("result.csv").Length), Is.EqualTo((3, 1)));
        Assert.That(outcome.Output, Does.Contain("infeasible"));
        Assert.That(Microgrid("solve site.json --out result.parquet").Code, Is.EqualTo(3));
        Assert.That(Microgrid("solve site.json small --out both.csv").Errors, Does.Contain("holds one case"));
    }

    [Test]
    public void The_summary_of_a_fleet_sums_each_numerous_kind()
    {
        (
            Site with
            {
                Loads = [.. Enumerable.Range(0, 100).Select(index => new Load { Name = $"home{index}", PKw = 0.1 })],
            }
        ).Save("site.json");
        string summary = Microgrid("solve site.json").Output;
        Assert.That(
            summary,
            Does.Match(@"load \(sum of 100\) +10 +10 +10 +20").And.Contain("battery").And.Not.Contain("home")
        );
    }

    [Test]
    public void Numbers_are_written_as_the_runtime_writes_them() =>
        Gen.OneOf(
                Gen.Double.Where(double.IsFinite),
                Gen.Long[-200_000_000_000_000, 200_000_000_000_000].Select(units => units / 1e4),
                Gen.Int[-20_000, 20_000].Select(units => units / 1e4)
            )
            .Sample(
                value =>
                {
                    byte[] text = new byte[NumberBytes.Longest];
                    return Encoding.UTF8.GetString(text, 0, NumberBytes.Write(value, text))
                        == (value + 0.0).ToString(CultureInfo.InvariantCulture);
                },
                iter: 20_000
            );

    /// <summary>The site's result, less the solver's rounding in the last digit.</summary>
    private static SolveResult Solved()
    {
        SolveResult result = Engine.Solve(Site);
        return result with
        {
            Schedule = result.Schedule! with
            {
                Devices = result.Schedule.Devices.ToDictionary(device => device.Key, device => Rounded(device.Value)),
            },
        };

        static DeviceSchedule Rounded(DeviceSchedule plan) =>
            plan with
            {
                PKw = [.. plan.PKw.Select(kw => Math.Round(kw, 9))],
                EKwh = [.. plan.EKwh.Select(kwh => Math.Round(kwh, 9))],
            };
    }
}
