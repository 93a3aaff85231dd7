using MicrogridEngine.Tests.Cli;

namespace MicrogridEngine.Tests.Operation;

/// <summary>
/// A shop draws 50 kW, but for the hours that a test names. Its data cover 31 May and 1 June, and its store is full.
/// </summary>
[DefaultFloatingPointTolerance(1e-6)]
public sealed class PeakShavingTests : Workspace
{
    private const string Plain = "'import_price': 0.1, 'demand_charge_per_kw': 10";

    // Two hours at 100 kW can be held to 80 kW by a store of 40 kWh.
    private static readonly (int Hour, double Kw)[] Lunch = [(12, 100), (13, 100)];

    [Test]
    public void It_holds_what_yesterday_could_have_been_held_to_and_recharges_under_that()
    {
        ClosedLoop run = RunJune(Shop(Plain, Lunch, Lunch));
        Assert.That(Imports(run), Is.EqualTo(Day((12, 80), (13, 80), (14, 80), (15, 60))));
        Assert.That(run.Summary.TotalCost, Is.EqualTo((10 * 80) + (0.1 * 1300)));
    }

    [Test]
    public void A_threshold_that_could_not_be_held_rises_to_the_peak() =>
        Assert.That(
            Imports(RunJune(Shop(Plain, Lunch, [.. Lunch, (14, 100), (20, 110)]))),
            Is.EqualTo(Day((12, 80), (13, 80), (14, 100), (15, 90), (20, 100), (21, 60)))
        );

    /// <summary>The threshold is 60 kW. At 14:00 the store holds 40 kWh, which is two thirds of its reserve.</summary>
    [Test]
    public void The_power_tapers_as_the_reserve_is_spent() =>
        Assert.That(
            RunJune(Shop(Plain, Lunch, [.. Lunch, (14, 100)], kwh: 120)).Power("store")[12..15],
            Is.EqualTo(new[] { 40, 40, 40 * 2 / 3.0 })
        );

    [Test]
    public void Recharging_sets_no_peak_even_below_the_threshold()
    {
        MicrogridCase site = Shop(Plain, Lunch, [(3, 65)]);
        ClosedLoop run = RunJune(site with { Storage = [site.Storage[0] with { EInitialKwh = 0 }] });
        Assert.That(Imports(run), Is.EqualTo(Day((3, 65), (4, 65), (5, 65), (6, 60))));
    }

    [Test]
    public void A_new_month_forgets_the_peak_that_was_paid_for() =>
        Assert.That(
            Imports(RunBoth(Shop(Plain + ", 'peak_so_far_kw': 200", Lunch, Lunch))),
            Is.EqualTo(Day(Lunch).Concat(Day((12, 80), (13, 80), (14, 80), (15, 60))))
        );

    [Test]
    public void A_charge_is_heeded_only_in_its_hours_and_from_the_first_day_of_its_season()
    {
        const string Summer = """
            'import_price': 0.1, 'demand_charges': [{'per_kw': 10,
              'when': {'default': 0, 'periods': [{'months': [6], 'from': '12:00', 'to': '14:00', 'value': 1}]}}]
            """;
        (int, double)[] busy = [(6, 150), .. Lunch];
        Assert.That(
            Imports(RunBoth(Shop(Summer, busy, busy))),
            Is.EqualTo(Day(busy).Concat(Day((6, 150), (12, 80), (13, 80), (14, 90))))
        );
    }

    /// <summary>The two hours from noon have a mean of 90 kW, which 40 kWh bring down to 70.</summary>
    [Test]
    public void It_holds_the_mean_of_a_longer_interval()
    {
        const string Long = "'import_price': 0.1, 'demand_charges': [{'per_kw': 10, 'interval_minutes': 120}]";
        Assert.That(
            Imports(RunJune(Shop(Long, [(13, 130)], [(13, 130)]))),
            Is.EqualTo(Day((13, 90), (14, 70), (15, 70)))
        );
    }

    [Test]
    public void The_upper_half_is_spent_in_dear_hours_and_bought_back_after_them()
    {
        const string Evening = """
            'import_price': {'default': 0.1, 'periods': [{'from': '18:00', 'to': '20:00', 'value': 0.5}]},
            'demand_charge_per_kw': 10, 'peak_so_far_kw': 200
            """;
        Assert.That(Imports(RunJune(Shop(Evening, [], []))), Is.EqualTo(Day((18, 30), (20, 70))));
    }

    [Test]
    public void A_unit_that_is_cheaper_than_the_grid_runs_first()
    {
        MicrogridCase site = Shop(Plain, Lunch, Lunch) with
        {
            Generators =
            [
                new()
                {
                    Name = "chp",
                    PMaxKw = 30,
                    CostPerKwh = 0.05,
                },
            ],
        };
        Assert.That(
            Imports(RunJune(site)),
            Is.EqualTo(Day((12, 80), (13, 80), (14, 80), (15, 60)).Select(kw => kw - 30))
        );
    }

    /// <summary>With no past, the store is shared over a day at the present load.</summary>
    [Test]
    public void With_no_past_the_store_is_not_spent_at_once() =>
        Assert.That(RunBoth(Shop(Plain, [], [], kwh: 48)).Power("store")[..3], Is.All.EqualTo(2.0));

    [Test]
    public void With_no_demand_charge_it_is_load_following() =>
        Assert.That(Imports(RunJune(Shop("'import_price': 0.1", Lunch, Lunch))), Is.EqualTo(Day([(0, 10), .. Lunch])));

    [Test]
    public void A_later_load_changes_no_earlier_step() =>
        Assert.That(
            Imports(RunBoth(Shop(Plain, Lunch, [.. Lunch, (16, 400)])))[..40],
            Is.EqualTo(Imports(RunBoth(Shop(Plain, Lunch, Lunch)))[..40])
        );

    [Test]
    public void A_resumed_run_is_the_same([Values(50, 130)] int firstSteps)
    {
        const string Run = "simulate commercial --start 2020-06-30T00:00 --controller peak-shaving";
        Succeeds($"{Run} --steps 300 --out unbroken");
        Succeeds($"{Run} --steps {firstSteps} --out resumed");
        Succeeds($"{Run} --steps 300 --out resumed --resume");
        foreach (string file in (string[])["dispatch.csv", "monthly.csv"])
        {
            Assert.That(File.ReadAllText($"resumed/{file}"), Is.EqualTo(File.ReadAllText($"unbroken/{file}")));
        }
    }

    [Test]
    public void It_is_compared_by_default_and_serves_as_a_baseline()
    {
        Shop(Plain, Lunch, Lunch).Save("site.json");
        const string June = "site.json --start 2026-06-01T00:00 --days 1";
        Succeeds($"compare {June} --out runs");
        Succeeds($"simulate {June} --controller load-following --baseline peak-shaving --out run");
        Assert.That(File.ReadAllLines("runs/controllers.csv"), Has.One.StartsWith("peak-shaving,930"));
        Assert.That((double)Json("run/summary.json")["saving"]!, Is.EqualTo(10 * (80 - 100.0)));
    }

    private static double[] Day(params (int Hour, double Kw)[] unusual) =>
        [.. Enumerable.Range(0, 24).Select(hour => unusual.ToDictionary().GetValueOrDefault(hour, 50))];

    private static MicrogridCase Shop(string tariff, (int, double)[] may, (int, double)[] june, int kwh = 40) =>
        ByHand.Site(
            minutes: 60,
            hours: 2,
            $$"""
            'start': '2026-05-31T00:00', 'grid': {'import_limit_kw': 1000, {{tariff}}},
            'storage': [{'name': 'store', 'charge_kw': 40, 'discharge_kw': 40,
                         'e_max_kwh': {{kwh}}, 'e_initial_kwh': {{kwh}}}],
            'loads': [{'name': 'shop', 'p_kw': [{{string.Join(',', Day(may).Concat(Day(june)))}}]}]
            """
        );

    private static ClosedLoop RunBoth(MicrogridCase site) =>
        ClosedLoop.Run(site, new() { Steps = 48, Controller = "peak-shaving" });

    private static ClosedLoop RunJune(MicrogridCase site) =>
        ClosedLoop.Run(
            site,
            new()
            {
                Steps = 24,
                Controller = "peak-shaving",
                Solve = new() { Start = Timestamp.Parse("2026-06-01T00:00") },
            }
        );

    private static double[] Imports(ClosedLoop run) => [.. run.Steps.Select(step => step.Dispatch.Grid.PKw[0])];
}
