using System.Collections.Immutable;
using CsCheck;

namespace MicrogridEngine.Tests.Tariffs;

/// <summary>
/// A site with a store, solar and a diesel, whose few long steps cross the ends of months and of a year. Its tariff has
/// any mix of charges, sized so that tiers and minimums are within reach.
/// </summary>
internal sealed class RandomTariffSite(int seed, bool isLinear)
{
    private const int Steps = 10;

    private readonly Random random = new(seed);
    private int hours;

    /// <summary>Sites whose tariffs the optimiser's rows state exactly.</summary>
    public static Gen<MicrogridCase> Exact { get; } =
        Gen.Int.Uniform.Select(seed => new RandomTariffSite(seed, true).Build());

    /// <summary>Sites whose tiers may also rise by different amounts in different periods, or rise per kW.</summary>
    public static Gen<MicrogridCase> Any { get; } =
        Gen.Int.Uniform.Select(seed => new RandomTariffSite(seed, false).Build());

    private MicrogridCase Build()
    {
        hours = ((int[])[1, 12, 7 * 24])[random.Next(3)];
        DateTime start = new DateTime(2026, random.Next(1, 4), 1).AddHours(-hours * random.Next(2, 8));
        return new()
        {
            Name = $"tariff{(uint)seed}",
            StepMinutes = 60 * hours,
            HorizonSteps = Steps,
            Start = new(start),
            Grid = new MarketGrid(Tariff()) { ExportLimitKw = Chance(0.3) ? Between(0, 5) : (StepValue?)null },
            Loads = [new() { Name = "load", PKw = Profile(2, 10) }],
            Renewables = [new() { Name = "pv", PKw = Profile(0, Between(0, 20)) }],
            Generators = Chance(0.5)
                ? []
                :
                [
                    new()
                    {
                        Name = "diesel",
                        PMaxKw = 4,
                        CostPerKwh = Between(0.1, 0.5),
                    },
                ],
            Storage =
            [
                new()
                {
                    Name = "store",
                    ChargeKw = 4,
                    DischargeKw = 4,
                    EMaxKwh = 8 * hours,
                    EInitialKwh = 0,
                    ChargeEfficiency = 0.9,
                },
            ],
        };
    }

    private Tariff Tariff()
    {
        var unit = (TierUnit)random.Next(4);
        bool isPerKw = unit >= TierUnit.KwhPerKw;
        double size = hours * (isPerKw ? 1 : 8) / (unit is TierUnit.KwhPerDay or TierUnit.KwhPerKwDay ? 30.0 : 1);
        double[] limits = [.. Enumerable.Range(1, random.Next(3)).Select(tier => size * (tier - Between(0, 0.8)))],
            rises = Array.ConvertAll(limits, _ => Between(-0.05, isPerKw && isLinear ? 0 : 0.2));
        double monthly = 0.2 * 5 * 720;
        return new()
        {
            Energy = [.. Enumerable.Range(0, random.Next(1, 4)).Select(Period)],
            DemandCharges = [.. Enumerable.Range(0, random.Next(isPerKw ? 1 : 0, 3)).Select(_ => Charge())],
            FixedPerMonth = Maybe(50),
            FixedPerDay = Maybe(1),
            MinimumPerMonth = Maybe(2 * monthly),
            MinimumPerDay = Chance(0.5) ? 0 : Maybe(monthly / 30),
            MinimumPerYear = Maybe(20 * monthly),
            Export = Chance(0.5) ? ExportRule.NetMetering : ExportRule.NetBilling,
            SettlementMonth = random.Next(1, 13),
            KwhSoFar = Maybe(10 * hours),
            PastPeaksKw = Chance(0.5) ? [] : [Between(0, 12), Between(0, 12)],
        };

        EnergyPeriod Period(int index)
        {
            double price = Between(0.1, 0.4),
                own = isLinear ? 1 : Between(0.5, 1);
            return new()
            {
                Price = price,
                ExportPrice = Maybe(0.2),
                When = index == 0 ? 1 : Hours(),
                TierUnit = unit,
                Tiers = Chance(0.2)
                    ? []
                    :
                    [
                        .. limits.Select(
                            (above, tier) =>
                                new Tier { Above = above, Price = price + (own * rises[..(tier + 1)].Sum()) }
                        ),
                    ],
            };
        }
    }

    private DemandCharge Charge() =>
        new()
        {
            PerKw = Chance(0.2) ? 0 : Between(0, 0.5 * hours),
            When = Chance(0.5) ? 1 : Hours(),
            IntervalMinutes = hours == 1 && Chance(0.5) ? null : Math.Min(60 * hours, 24 * 60),
            PeakSoFarKw = Maybe(6),
            Months = Chance(0.3) ? SomeMonths() : null,
            Tiers = Chance(0.5) ? [] : [new() { Above = Between(1, 8), Price = Between(0, 0.5 * hours) }],
            Ratchet = Chance(0.5)
                ? null
                : new()
                {
                    Share = Between(0.5, 1),
                    LookbackMonths = random.Next(1, 4),
                    Months = Chance(0.3) ? SomeMonths() : null,
                },
        };

    private StepValue Hours() =>
        StepValue.TimeOfUse(
            0,
            [
                new()
                {
                    Value = 1,
                    From = new(random.Next(24), 0),
                    To = new(random.Next(24), 0),
                    Months = Chance(0.5) ? SomeMonths() : null,
                },
            ]
        );

    private ImmutableArray<int> SomeMonths() => [6, .. ((int[])[12, 1, 2, 3, 4]).Where(_ => Chance(0.5))];

    private double[] Profile(double least, double most) =>
        [.. Enumerable.Range(0, Steps).Select(_ => Between(least, most))];

    private double Maybe(double most) => Chance(0.35) ? Between(0, most) : 0;

    private bool Chance(double probability) => random.NextDouble() < probability;

    private double Between(double least, double most) => least + (random.NextDouble() * (most - least));
}
