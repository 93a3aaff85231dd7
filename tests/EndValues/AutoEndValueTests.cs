using MicrogridEngine.Tests.Cli;
using MicrogridEngine.Tests.Operation;

namespace MicrogridEngine.Tests.EndValues;

public sealed class AutoEndValueTests : Workspace
{
    private static readonly Storage Battery = new()
    {
        Name = "battery",
        ChargeKw = 40,
        DischargeKw = 40,
        EInitialKwh = 0,
        EMaxKwh = 10,
        AutoEndValue = true,
    };

    [TestCase(60)]
    [TestCase(15)]
    public void A_store_fills_for_dear_hours_past_the_horizon(int minutes)
    {
        MicrogridCase site = Shop(minutes, 0.1, 0.1, 0.5, 0.5) with
        {
            Storage = [Battery with { DischargeEfficiency = 0.9, WearPerKwh = 0.02 }],
        };
        SolveResult result = Engine.Solve(site, ClosedLoop.Exact);
        double value = Leaning(marginal: (0.5 - 0.02) * 0.9, usualPrice: (0.3 - 0.02) * 0.9);
        Assert.That(result.EndValuesPerKwh["battery"], Is.EqualTo(value).Within(1e-9));
        Assert.That(result.Objective, Is.EqualTo((50 * 0.1) - (10 * value)).Within(1e-6));
        Assert.That(Engine.Check(site, result.Schedule!).Objective, Is.EqualTo(result.Objective));
    }

    [TestCase(60)]
    [TestCase(15)]
    public void Energy_that_the_sun_will_replace_is_worth_next_to_nothing(int minutes)
    {
        MicrogridCase site = Shop(minutes, 0.3, 0.3, 0.3, 0.3) with
        {
            Renewables = [new() { Name = "roof", PKw = Hourly(minutes, 0, 0, 50, 50) }],
        };
        Assert.That(ValueIn(site), Is.EqualTo(Leaning(0, 0.3)).Within(1e-9));
    }

    // At full power a kWh costs 0.4, and 0.5 through the store. Following 20 kW it costs 0.8, and following 80 kW,
    // 0.425.
    [TestCase(20, 0.5)]
    [TestCase(80, 0.425)]
    public void A_diesel_is_displaced_at_the_cheaper_of_bursts_and_following(double loadKw, double value)
    {
        MicrogridCase site = Shop(60) with
        {
            Grid = null,
            Generators =
            [
                new()
                {
                    Name = "diesel",
                    PMinKw = 10,
                    PMaxKw = 100,
                    CostPerKwh = 0.3,
                    CostPerHour = 10,
                },
            ],
            Storage = [Battery with { ChargeEfficiency = 0.8, EInitialKwh = 200, EMaxKwh = 400, DischargeKw = 100 }],
            Loads = [new() { Name = "village", PKw = loadKw }],
        };
        Assert.That(ValueIn(site), Is.EqualTo(Leaning(0.95 * value, 0.95 * value)).Within(1e-9));
    }

    [Test]
    public void An_outage_past_the_horizon_is_worth_the_load_that_would_be_lost()
    {
        MicrogridCase site = Shop(60, 0.2, 0.2, 0.2, 0.2);
        Assert.That(
            ValueIn(site with { Grid = site.Grid! with { Connected = Hourly(60, 1, 1, 0, 1) } }),
            Is.EqualTo(Leaning(100, 0.2)).Within(1e-6)
        );
    }

    [Test]
    public void With_nothing_usable_past_the_horizon_energy_has_its_usual_worth()
    {
        Assert.That(ValueIn(Shop(60, 0.1, 0.3)), Is.EqualTo(0.95 * 0.2).Within(1e-9));
        Assert.That(ValueIn(Shop(60, 0.1, 0.3, double.NaN, 9)), Is.EqualTo(0.95 * 0.2).Within(1e-9));
    }

    [Test]
    public void Carbon_counts_in_what_a_store_displaces()
    {
        MicrogridCase site = Shop(60, 0.1, 0.1, 0.5, 0.5) with { Carbon = new() { PricePerKg = 0.2 } };
        Assert.That(
            ValueIn(site with { Grid = (MarketGrid)site.Grid! with { Co2KgPerKwh = 0.5 } }),
            Is.EqualTo(Leaning(0.6, 0.4)).Within(1e-9)
        );
        Assert.That(
            ValueIn(
                site with
                {
                    Grid = null,
                    Generators =
                    [
                        new()
                        {
                            Name = "gas",
                            PMaxKw = 50,
                            CostPerKwh = 0.2,
                            Co2KgPerKwh = 0.5,
                        },
                    ],
                }
            ),
            Is.EqualTo(Leaning(0.95 * 0.3, 0.95 * 0.3)).Within(1e-9)
        );
    }

    [Test]
    public void Closed_loop_values_a_kWh_at_the_price_of_replacing_it()
    {
        MicrogridCase site = Shop(60, 0.2, 0.2, 0.2, 0.6) with { Storage = [Battery with { EInitialKwh = 5 }] };
        Assert.That(ValueIn(site), Is.EqualTo(Leaning(0.2, 0.3)).Within(1e-9));

        site.Save("site.json");
        Succeeds("step site.json --state state.json --time 2026-01-05T00:00 --out answer.json");
        Assert.That((double)Json("answer.json")["end_value_per_kwh"]!["battery"]!, Is.EqualTo(0.2).Within(1e-6));
    }

    [Test]
    public void Many_stores_are_valued_as_one()
    {
        MicrogridCase site = Shop(60, 0.1, 0.1, 0.5, 0.5) with
        {
            Storage = [.. Enumerable.Range(1, 10).Select(number => Battery with { Name = $"b{number}", EMaxKwh = 1 })],
        };
        Assert.That(
            Engine.Solve(site).EndValuesPerKwh.Values,
            Has.Exactly(10).Items.And.All.EqualTo(0.4957).Within(1e-9)
        );
    }

    [Test]
    public void Every_command_says_what_it_used()
    {
        Shop(60, 0.1, 0.1, 0.5, 0.5).Save("site.json");
        Assert.That(Microgrid("solve site.json").Output, Does.Contain("0.4957"));
        Succeeds("solve site.json --out result.json");
        Succeeds("step site.json --state state.json --time 2026-01-05T00:00 --out answer.json");
        Assert.That(Microgrid("simulate site.json --steps 4 --out run").Errors, Is.Empty);

        string[][] rows = [.. File.ReadLines("run/dispatch.csv").Select(line => line.Split(','))];
        Assert.That(rows[1][Array.IndexOf(rows[0], "battery.end_value_per_kwh")], Is.EqualTo("0.5"));
        Assert.That((double)Json("result.json")["end_value_per_kwh"]!["battery"]!, Is.EqualTo(0.4957).Within(1e-9));
        Assert.That((double)Json("answer.json")["end_value_per_kwh"]!["battery"]!, Is.EqualTo(0.5).Within(1e-6));
        Assert.That((double)Json("run/summary.json")["total_cost"]!, Is.EqualTo((50 * 0.1) + (30 * 0.5)).Within(1e-6));
    }

    [TestCase("var", true)]
    [TestCase("persistence", true)]
    [TestCase("perfect", false)]
    public void Only_perfect_foresight_lets_the_future_change_the_past(string forecast, bool same)
    {
        const int Change = 30;
        Assert.That(Run(laterSunKw: 0).SequenceEqual(Run(laterSunKw: 90)), Is.EqualTo(same));

        double[] Run(double laterSunKw)
        {
            MicrogridCase site = Shop(60, [.. Enumerable.Range(0, 60).Select(hour => hour % 24 < 6 ? 0.1 : 0.4)]) with
            {
                Storage = [Battery with { EMaxKwh = 100, ChargeEfficiency = 0.9 }],
                Renewables =
                [
                    new()
                    {
                        Name = "roof",
                        PKw = Enumerable.Range(0, 60).Select(hour => hour < Change ? 5 : laterSunKw).ToArray(),
                    },
                ],
                Loads =
                [
                    new()
                    {
                        Name = "shop",
                        PKw = Enumerable
                            .Range(0, 60)
                            .Select(hour => 20 + (hour % 5) - (hour < Change ? 0 : laterSunKw / 9))
                            .ToArray(),
                    },
                ],
            };
            return ClosedLoop
                .Run(
                    site,
                    new()
                    {
                        Steps = Change,
                        Forecast = forecast,
                        Solve = ClosedLoop.Exact,
                    }
                )
                .Power("battery");
        }
    }

    [Test]
    public void A_forecast_is_carried_on_by_the_same_time_of_earlier_days()
    {
        double[] twoDays = [1, 10, 3, 20],
            eightDays = [7, 1, 2, 3, 4, 5, 6, 9];
        Assert.That(
            DailyProfile.Extend(twoDays, [5], steps: 3, stepMinutes: 720, isRenewable: true),
            Is.EqualTo(new double[] { 5, 15, 2 })
        );
        Assert.That(
            DailyProfile.Extend(eightDays, [5], steps: 2, stepMinutes: 1440, isRenewable: false),
            Is.EqualTo(new double[] { 5, 2 })
        );
        Assert.That(
            DailyProfile.Extend([2], [4], steps: 5, stepMinutes: 360, isRenewable: false),
            Is.EqualTo(new double[] { 4, 3, 3, 2, 4 })
        );
    }

    // Two hours of the diesel cost 0.8 more per kW than the grid, against a charge of 12; a day of it costs 9.6 more,
    // and a month far more.
    [TestCase(60)]
    [TestCase(30)]
    public void A_demand_charge_that_the_month_will_pay_anyway_does_not_start_a_generator(int minutes)
    {
        MicrogridCase site = Shop(minutes) with
        {
            Grid = new MarketGrid
            {
                ImportPrice = 0.1,
                ImportLimitKw = 100,
                DemandChargePerKw = 12,
            },
            Generators =
            [
                new()
                {
                    Name = "diesel",
                    PMaxKw = 50,
                    CostPerKwh = 0.5,
                },
            ],
        };
        SimulationSummary run = ClosedLoop.Run(site, new() { Steps = 180 / minutes, Solve = ClosedLoop.Exact }).Summary;
        Assert.That(run.TotalCost, Is.EqualTo((20 * 12) + (60 * 0.1)).Within(1e-6));

        Assert.That(run.Warnings, Is.Empty);
        Assert.That(
            ClosedLoop.Run(site with { Storage = [] }, new() { Steps = 180 / minutes }).Summary.TotalCost,
            Is.EqualTo(run.TotalCost).Within(1e-6)
        );

        site.Save("site.json");
        Succeeds("step site.json --state state.json --time 2026-01-05T00:00 --out answer.json");
        Assert.That((double)Json("answer.json")["setpoints"]!["diesel"]!["p_kw"]!, Is.Zero.Within(1e-6));
        Assert.That(
            Engine.Solve(site).Schedule!.Devices["diesel"].PKw,
            Is.All.EqualTo(20).Within(1e-6),
            "A solve pays its own horizon's charge in full."
        );
    }

    private static double Leaning(double marginal, double usualPrice) => (0.98 * marginal) + (0.02 * 0.95 * usualPrice);

    private static double ValueIn(MicrogridCase site) => Engine.Solve(site).EndValuesPerKwh["battery"];

    private static double[] Hourly(int minutes, params double[] values) =>
        [.. values.SelectMany(value => Enumerable.Repeat(value, 60 / minutes))];

    /// <summary>A load of 20 kW on hourly prices, with a horizon of two hours.</summary>
    private static MicrogridCase Shop(int minutes, params double[] prices) =>
        new()
        {
            StepMinutes = minutes,
            HorizonSteps = 120 / minutes,
            Start = Timestamp.Parse("2026-01-05T00:00"),
            Grid = new MarketGrid { ImportPrice = Hourly(minutes, prices), ImportLimitKw = 100 },
            Storage = [Battery],
            Loads = [new() { Name = "shop", PKw = 20 }],
        };
}
