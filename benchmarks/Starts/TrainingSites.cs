using System.Collections.Immutable;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Made-up horizons to train the start network on. Each has a site of its own, and the same seed gives the same one.
/// </summary>
internal sealed class TrainingSites
{
    // The network sees only ratios, so one size and one usual price serve.
    private const double MeanKw = 1000,
        Price = 0.3,
        BaseKv = 11;

    private readonly SplitMix random;
    private readonly int steps;
    private readonly double stepMinutes;
    private readonly double firstHour;
    private readonly int buses;

    private TrainingSites(ulong seed)
    {
        random = new(seed);
        steps = Pick(12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 12, 6, 6, 24, 24, Pick(24, 24, 48, 96));
        (stepMinutes, firstHour) = (steps > 24 ? 15 : Pick(5, 5, 5, 10, 15, 15, 30, 60), Between(0, 24));
        buses = Chance(0.2) ? 1 : Whole(4, 36);
    }

    public static MicrogridCase Site(ulong seed) => new TrainingSites(seed).Site();

    public static MicrogridCase Fleet(ulong seed) => new TrainingSites(seed).Fleet();

    private static string Bus(int number) => $"bus{number}";

    private double Between(double least, double most) => least + ((most - least) * random.Uniform());

    private double Spread(double least, double most) => least * Math.Pow(most / least, random.Uniform());

    private int Whole(int least, int most) => (int)Between(least, most + 1);

    private bool Chance(double share) => random.Uniform() < share;

    private T Pick<T>(params T[] choices) => choices[Whole(0, choices.Length - 1)];

    private string? AnyBus() => buses == 1 ? null : Bus(Whole(1, buses - 1));

    private double Hour(int step) => (firstHour + (step * stepMinutes / 60)) % 24;

    private double[] Series(double noise, Func<int, double, double> valueAt) =>
        [.. random.Autoregressive(steps, Between(3, 20)).Select((shock, step) => valueAt(step, noise * shock))];

    /// <summary>Splits a total into unequal parts.</summary>
    private double[] Split(double total, int parts)
    {
        double[] sizes = [.. Enumerable.Range(0, parts).Select(_ => Spread(1, 5))];
        return Array.ConvertAll(sizes, size => total * size / sizes.Sum());
    }

    private MicrogridCase Site()
    {
        bool hasGrid = Chance(0.2),
            hasStartCosts = Chance(0.35),
            hasRamps = Chance(0.2),
            isSettled = Chance(0.35);
        double[] units = Split(
            MeanKw * (hasGrid ? Between(0.3, 1.5) : Spread(1.1, 3)),
            Whole(hasGrid ? 1 : 2, steps > 24 ? 4 : 9)
        );
        double[] stores = Split(MeanKw * Spread(0.1, 0.8), Chance(0.05) ? 0 : Whole(1, steps > 24 ? 2 : 5));
        double usualEndValue = Chance(0.35) ? Price * Between(0.3, 1.2) : 0,
            share = Between(0.1, 0.8),
            reactive = Between(0.2, 0.75),
            noise = Spread(0.01, 0.1);
        ImmutableArray<Load> loads =
        [
            .. Split(MeanKw, Math.Max(2, buses - 1))
                .Select((kw, index) => Load(index, kw, reactive, noise, Chance(share))),
        ];
        return new()
        {
            StepMinutes = stepMinutes,
            HorizonSteps = steps,
            Penalties = new()
            {
                InterruptibleLoadPerKwh = Price * Spread(3, 15),
                RenewablePerKwh = Chance(0.35) ? 0 : Price * Between(0.05, 2.5),
            },
            Network = buses == 1 ? null : Feeder(loads),
            Grid = hasGrid ? Market() : null,
            Generators =
            [
                .. units
                    .OrderDescending()
                    .Select((kw, index) => Generator(index, kw, hasStartCosts, hasRamps, isSettled)),
            ],
            Storage = [.. stores.Select((kw, index) => Store(index, kw, usualEndValue))],
            Renewables = [.. Plants()],
            Loads = loads,
        };
    }

    /// <summary>
    /// A random tree, with lines so long that feeding all load from the root would take the voltage to between 0.3 and
    /// 4 times its limit.
    /// </summary>
    private Network Feeder(ImmutableArray<Load> loads)
    {
        double straightness = Between(0.6, 0.95),
            band = Between(0.02, 0.06),
            sag = 0;
        int[] parent =
        [
            .. Enumerable
                .Range(0, buses)
                .Select(bus =>
                    bus < 2 ? 0
                    : Chance(straightness) ? bus - 1
                    : Whole(0, bus - 1)
                ),
        ];
        double[] r = Array.ConvertAll(parent, _ => Spread(0.1, 1.5)),
            x = Array.ConvertAll(r, ohm => ohm * Spread(0.3, 1.6)),
            drop = new double[buses];
        double[] p = [0, .. loads.Select(load => load.PKw[0])],
            q = [0, .. loads.Select(load => load.QKvar[0])];
        for (int bus = buses - 1; bus > 0; bus--)
        {
            (p[parent[bus]], q[parent[bus]]) = (p[parent[bus]] + p[bus], q[parent[bus]] + q[bus]);
        }

        for (int bus = 1; bus < buses; bus++)
        {
            sag = Math.Max(
                sag,
                drop[bus] = drop[parent[bus]] + (((r[bus] * p[bus]) + (x[bus] * q[bus])) / (1000 * BaseKv * BaseKv))
            );
        }

        double factor = Spread(0.3, 4) * band / sag,
            limitedShare = Chance(0.15) ? 0.3 : 0;
        return new()
        {
            BaseKv = BaseKv,
            Root = Bus(0),
            VMinPu = 1 - band,
            VMaxPu = 1 + band,
            Lines =
            [
                .. Enumerable
                    .Range(1, buses - 1)
                    .Select(bus => new Line
                    {
                        From = Bus(parent[bus]),
                        To = Bus(bus),
                        ROhm = factor * r[bus],
                        XOhm = factor * x[bus],
                        LimitKw = Chance(limitedShare) ? (0.1 * MeanKw) + (p[bus] * Between(0.5, 1.5)) : null,
                    }),
            ],
        };
    }

    private Load Load(int index, double kw, double reactive, double noise, bool isInterruptible)
    {
        int shape = Whole(1, 3);
        double kvarPerKw = reactive * Between(0.6, 1.4);
        double[] level = Series(noise, (step, shock) =>
            kw * SyntheticYear.LoadShape(shape, Hour(step), working: true) / 0.62 * (1 + shock)
        );
        return new()
        {
            Name = $"load{index}",
            Bus = buses == 1 ? null : Bus(index + 1),
            PKw = level,
            QKvar = Array.ConvertAll(level, value => kvarPerKw * value),
            Kind = isInterruptible ? LoadKind.Interruptible : LoadKind.Critical,
            ShedReactiveFreely = isInterruptible && Chance(0.5),
        };
    }

    private Generator Generator(int index, double kw, bool hasStartCosts, bool hasRamps, bool isSettled)
    {
        bool isOn = Chance(index == 0 ? 0.85 : 0.35);
        double least = kw * Between(0.15, 0.45);
        return new()
        {
            Name = $"unit{index}",
            Bus = index == 0 && buses > 1 && Chance(0.8) ? Bus(0) : AnyBus(),
            PMinKw = least,
            PMaxKw = kw,
            QMinKvar = -kw * Between(0.1, 0.5),
            QMaxKvar = kw * Between(0.5, 0.9),
            CostPerKwh = Price * Between(0.7, 1.05),
            CostPerHour = Price * kw * Between(0.05, 0.3),
            StartCost = hasStartCosts ? Price * kw * Spread(0.01, 0.2) : 0,
            MinUpMinutes = stepMinutes * Whole(1, 7),
            MinDownMinutes = stepMinutes * Whole(1, 5),
            RampKwPerMinute = hasRamps ? kw * Between(0.3, 0.9) / stepMinutes : null,
            Initial = new()
            {
                On = isOn,
                Minutes = isSettled || Chance(0.6) ? null : stepMinutes * Whole(1, 4),
                PKw = hasRamps && isOn ? Between(least, kw) : null,
            },
        };
    }

    /// <summary>Stores are often empty or full, as they are in closed loop.</summary>
    private Storage Store(int index, double kw, double usualEndValue)
    {
        double most = kw * Spread(0.7, 5),
            least = most * Between(0, 0.2),
            efficiency = Between(0.88, 0.99);
        double initial =
            least
            + (
                (most - least)
                * Pick(0, 0, 1, Spread(0.003, 0.3), Spread(0.003, 0.3), Between(0, 0.5), Between(0, 1), Between(0, 1))
            );
        return new()
        {
            Name = $"store{index}",
            Bus = AnyBus(),
            ChargeKw = kw * Pick(1, 1, Between(0.5, 1)),
            DischargeKw = kw,
            QMinKvar = -kw * Between(0, 0.6),
            QMaxKvar = kw * Between(0, 0.7),
            EMinKwh = least,
            EMaxKwh = most,
            EInitialKwh = Math.Min(initial, most),
            EFinalKwh = Chance(0.1) ? Math.Min(initial, most) : 0,
            ChargeEfficiency = efficiency,
            DischargeEfficiency = efficiency * Between(0.97, 1.01),
            WearPerKwh = Chance(0.3) ? Price * Between(0.01, 0.15) : 0,
            EndValuePerKwh = usualEndValue * Between(0.9, 1.1),
        };
    }

    private IEnumerable<Renewable> Plants()
    {
        double clear = Between(0.2, 1),
            breeze = Math.Pow(Between(0, 1), 1.5),
            noise = Spread(0.02, 0.15),
            reactive = Pick(0, Between(0.1, 0.3), Between(0.1, 0.3));
        foreach ((int index, double kw) in Split(MeanKw * Between(0.2, 2), Whole(1, 8)).Index())
        {
            bool isSolar = Chance(0.5);
            double[] output = Series(noise, (step, shock) =>
                kw
                * Math.Clamp((isSolar ? clear : breeze) + shock, 0, 1)
                * (isSolar ? Math.Max(0, Math.Cos((Hour(step) - 12) * Math.PI / 12)) : 1)
            );
            yield return new()
            {
                Name = $"plant{index}",
                Bus = AnyBus(),
                PKw = output,
                QKvar = Array.ConvertAll(output, value => reactive * value),
            };
        }
    }

    private MarketGrid Market()
    {
        double level = Price * Between(0.4, 1.3),
            swing = Between(0, 1.5),
            paid = Between(0, 0.9);
        double[] price = Series(Spread(0.005, 0.15), (step, shock) =>
            level * (1 + shock + (swing * (SyntheticYear.LoadShape(1, Hour(step), working: true) - 0.5)))
        );
        return new()
        {
            ImportPrice = price,
            ExportPrice = Array.ConvertAll(price, value => paid * value),
            ImportLimitKw = MeanKw * Between(0.4, 2),
            ExportLimitKw = MeanKw * Between(0, 1),
        };
    }

    /// <summary>
    /// The bundled fleet's kinds of homes, in other numbers and under other prices, limits and lines.
    /// </summary>
    private MicrogridCase Fleet()
    {
        int homes = Whole(80, 200);
        MicrogridCase site = BundledExamples.Fleet(homes, Whole(1, int.MaxValue - 1), days: 1);
        var grid = (MarketGrid)site.Grid!;
        double level = Between(-0.02, 0.1),
            swing = Between(0.4, 1.2),
            spread = Between(0.02, 0.08),
            length = Between(0.5, 1.3),
            cars = Between(0.6, 1),
            stores = Between(0.4, 1);
        double[] noise = random.Autoregressive(site.HorizonSteps, 8),
            price =
            [.. noise.Select((shock, step) => level + 0.03 + (swing * grid.ImportPrice[step]) + (0.008 * shock))];
        bool mustRefill = Chance(0.5);
        return site with
        {
            Grid = grid with
            {
                ImportPrice = price,
                ExportPrice = Array.ConvertAll(price, value => value - spread),
                ImportLimitKw = homes * Between(1.15, 1.8),
                ExportLimitKw = homes * Between(0.3, 0.9),
            },
            Network = site.Network! with
            {
                Lines =
                [
                    .. site.Network.Lines.Select(line =>
                        line with
                        {
                            ROhm = length * line.ROhm,
                            XOhm = length * line.XOhm,
                        }
                    ),
                ],
            },
            Generators =
            [
                .. site.Generators.Select(unit =>
                    unit with
                    {
                        CostPerKwh = Between(0.22, 0.33),
                        QMaxKvar = Pick(0, unit.QMaxKvar),
                    }
                ),
            ],
            Vehicles =
            [
                .. site
                    .Vehicles.Where(_ => Chance(cars))
                    .Select(car => car with { EnergyKwh = car.EnergyKwh * (2 - cars) }),
            ],
            Storage =
            [
                .. site
                    .Storage.Where(_ => Chance(stores))
                    .Select(store =>
                        mustRefill ? store with { EndValuePerKwh = 0, EFinalKwh = store.EInitialKwh } : store
                    ),
            ],
        };
    }
}
