using MicrogridEngine.Tests.Cli;
using nietras.SeparatedValues;

namespace MicrogridEngine.Tests.Operation;

public sealed class SimulationTests : Workspace
{
    private const string Market = """ "grid": {"import_price": [0.1, 0.4, 0.1], "import_limit_kw": 100} """;

    [TestCase("\"end_value_per_kwh\": 0", "worth nothing")]
    [TestCase("\"end_value_per_kwh\": 0.5", "hoard")]
    [TestCase("\"end_value_per_kwh\": 0.3, \"wear_per_kwh\": 0.15", "hoard")]
    [TestCase("\"end_value_per_kwh\": 0.3", null)]
    [TestCase("\"e_final_kwh\": 1", null)]
    public void A_store_that_will_be_drained_or_hoarded_draws_a_warning(string fields, string? expected)
    {
        MicrogridCase site = ClosedLoop.Hourly(
            Market
                + $$""", "storage": [{"name": "store", "charge_kw": 1, "discharge_kw": 1, "e_max_kwh": 5, "e_initial_kwh": 0, {{fields}}}]"""
        );
        Assert.That(
            new Simulation(site, new() { Steps = 3 }).Warnings,
            expected is null ? Is.Empty : Has.One.Contains(expected)
        );
    }

    [Test]
    public void Cancelling_keeps_the_whole_steps_so_far()
    {
        using CancellationTokenSource stop = new();
        Simulation simulation = new(
            ClosedLoop.Hourly(Market + """, "loads": [{"name": "town", "p_kw": 10}]"""),
            new() { Steps = 3, OutputFolder = "run" }
        );
        SimulationSummary summary = simulation.Run(_ => stop.Cancel(), stop.Token);
        Assert.That(summary.Steps, Is.EqualTo(1));
        Assert.That((double?)Json("run/summary.json")["total_cost"], Is.EqualTo(1).Within(1e-9));
        Assert.That(File.ReadAllLines("run/dispatch.csv"), Has.Length.EqualTo(2));
    }

    [Test]
    public void Names_cannot_break_the_table_or_act_as_formulas()
    {
        string[] names = ["a,\"b\"", "=SUM(1)", "'=SUM(1)", "@x"];
        MicrogridCase site = ClosedLoop.Hourly(Market) with
        {
            Loads = [.. names.Select(name => new Load { Name = name, PKw = 1 })],
        };
        new Simulation(site, new() { Steps = 2, OutputFolder = "run" }).Run();
        using SepReader table = Sep.New(',')
            .Reader(options => options with { Unescape = true })
            .FromFile("run/dispatch.csv");
        Assert.That(
            table.Header.ColNames,
            Is.SupersetOf(new[] { "a,\"b\".p_kw", "'=SUM(1).p_kw", "''=SUM(1).p_kw", "'@x.p_kw" })
        );
        Assert.That(
            table.Enumerate(row => row["a,\"b\".p_kw"].Parse<double>()).ToArray(),
            Is.EqualTo(new[] { 1.0, 1 })
        );
    }

    [Test]
    public void The_thread_count_does_not_change_a_run()
    {
        Succeeds("simulate village --start 2020-07-02T06:00 --steps 8 --threads 1 --out one");
        Succeeds("simulate village --start 2020-07-02T06:00 --steps 8 --threads 2 --out two");
        Assert.That(File.ReadAllLines("two/dispatch.csv"), Is.EqualTo(File.ReadAllLines("one/dispatch.csv")));
        Assert.That(File.ReadAllLines("one/dispatch.csv")[^1], Does.StartWith("2020-07-02T07:45"));
    }
}
