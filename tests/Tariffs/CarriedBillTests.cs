using MicrogridEngine.Tests.Cli;
using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.Tariffs;

/// <summary>A shop of 10 kW, whose diesel costs 0.2 a kWh, in the last hours of April.</summary>
[DefaultFloatingPointTolerance(1e-4)]
public sealed class CarriedBillTests : Workspace
{
    private const string Tiered = "'energy': [{'price': 0.1, 'tiers': [{'above': 15, 'price': 0.3}]}]";

    [TestCase(Tiered, null, new double[] { 0, 0, 10, 10, 0 })]
    [TestCase(Tiered, 18, new double[] { 0, 10, 10, 10, 0 })]
    // April's peak of 8 kW is paid for, and so is half of it in May.
    [TestCase(
        "'energy': [{'price': 0.1}], 'demand_charges': [{'per_kw': 500, 'peak_so_far_kw': 8, "
            + "'ratchet': {'share': 0.5}}]",
        null,
        new double[] { 2, 2, 2, 2, 6 }
    )]
    public void Live_steps_carry_tiers_and_peaks_over_a_months_end(string tariff, int? firstImportKw, double[] dieselKw)
    {
        Write(tariff);
        Assert.That(Enumerable.Range(0, 5).Select(DieselKw), Is.EqualTo(dieselKw));

        double DieselKw(int hour) =>
            new Controller(
                MicrogridCase.Load("site.json"),
                new() { StateFile = "state.json", Solve = ClosedLoop.Exact }
            )
                .Step(
                    new() { GridKw = hour == 1 ? firstImportKw : null },
                    new(new DateTime(2026, 4, 30, 20, 0, 0).AddHours(hour))
                )
                .Setpoints["diesel"]
                .PKw;
    }

    [Test]
    public void A_resumed_run_has_the_months_of_a_whole_one()
    {
        Write($"{Tiered}, 'fixed_per_day': 24, 'minimum_per_day': 48");
        Succeeds("simulate site.json --steps 6 --out whole");
        Succeeds("simulate site.json --steps 3 --out parts");
        Succeeds("simulate site.json --steps 6 --out parts --resume");
        string[][] rows = [.. File.ReadLines("whole/monthly.csv").Select(line => line.Split(','))];
        string[] Column(string name) => [.. rows.Skip(1).Select(row => row[Array.IndexOf(rows[0], name)])];

        Assert.That(File.ReadAllText("parts/monthly.csv"), Is.EqualTo(File.ReadAllText("whole/monthly.csv")));
        Assert.That(Column("energy_cost"), Is.EqualTo(new[] { "3", "3" }));
        Assert.That(Column("fixed_cost"), Is.EqualTo(new[] { "4", "2" }));
        Assert.That(Column("minimum_cost"), Is.EqualTo(new[] { "1", "0" }));
        Assert.That(Column("other_cost"), Is.EqualTo(new[] { "0", "0" }));
    }

    private static void Write(string tariff) =>
        File.WriteAllText(
            "site.json",
            CaseText.Requote(
                $$"""
                {'step_minutes': 60, 'horizon_steps': 1, 'start': '2026-04-30T20:00',
                 'grid': {'tariff': { {{tariff}} } }, 'loads': [{'name': 'shop', 'p_kw': 10}],
                 'generators': [{'name': 'diesel', 'p_max_kw': 10, 'cost_per_kwh': 0.2}]}
                """
            )
        );
}
