using System.Collections.Immutable;
using CsCheck;

namespace MicrogridEngine.Tests;

/// <summary>
/// Makes a site with every kind of device on a random tree. Its limits are tight enough to bind, and some sites are
/// infeasible.
/// </summary>
internal sealed partial class RandomSite(int seed, double minutes, double kw, double price, int steps)
{
    private readonly Random random = new(seed);
    private int buses;

    /// <summary>Steps of 1 to 60 minutes, powers from watts to gigawatts, and prices scaled by 1e-4 to 1e6.</summary>
    public static Gen<MicrogridCase> Any { get; } = UpTo(7);

    private double Kwh => kw * minutes / 60;

    public static Gen<MicrogridCase> UpTo(int mostSteps) =>
        Gen.Select(
            Gen.Int.Uniform,
            Gen.Int[1, 60],
            Gen.Int[-3, 6],
            Gen.Int[-4, 6],
            Gen.Int[1, mostSteps],
            (seed, minutes, power, money, steps) =>
                new RandomSite(seed, minutes, Math.Pow(10, power), Math.Pow(10, money), steps).Build()
        );

    public MicrogridCase Build()
    {
        buses = Chance(0.25) ? 1 : random.Next(2, 9);
        MicrogridCase site = new()
        {
            Name = $"site{(uint)seed}",
            StepMinutes = minutes,
            HorizonSteps = steps,
            Penalties = new()
            {
                InterruptibleLoadPerKwh = Between(0.5, 3) * price,
                RenewablePerKwh = Maybe(0.6) * price,
            },
            Network = buses == 1 ? null : Tree(),
            Grid = random.Next(5) switch
            {
                0 => null,
                1 => Exchange(),
                _ => Market(),
            },
            Generators = Some(1, 3, "unit", Unit),
            Storage = Some(0, 2, "store", Store),
            Renewables = Some(0, 2, "plant", Plant),
            Loads = Some(1, 3, "load", Demand),
            Vehicles = Some(0, 2, "car", Car),
            Appliances = Some(0, 2, "machine", Machine),
            ThermalLoads = Some(0, 1, "room", Room),
        };
        site = Chance(0.5) ? site : WithSiteRules(WithTariffs(site));
        site = Chance(0.25) ? site with { Storage = [.. site.Storage.Select(StartingOutside)] } : site;
        return site.Grid is not null && Chance(0.2) ? WithDarkOutages(site) : site;
    }

    /// <summary>It starts under its floor or over its ceiling, and that limit tightens from some step on.</summary>
    private Storage StartingOutside(Storage store)
    {
        (double capacity, int tightens) = (store.EMaxKwh[0], random.Next(1, steps + 1));
        return Chance(0.5)
            ? store with
            {
                EInitialKwh = Between(0.1, 0.2) * capacity,
                EMinKwh = Stepping(0.2, 0.3),
            }
            : store with
            {
                EInitialKwh = Between(1, 1.1) * capacity,
                EMaxKwh = Stepping(1, 0.9),
            };

        StepValue Stepping(double before, double after) =>
            Enumerable.Range(0, steps).Select(step => capacity * (step < tightens ? before : after)).ToArray();
    }

    /// <summary>
    /// Few devices can hold the island, and most loads may be shed, so that going dark is often a choice.
    /// </summary>
    private MicrogridCase WithDarkOutages(MicrogridCase site) =>
        site with
        {
            Grid = site.Grid! with { Connected = Mostly() },
            Generators = [.. site.Generators.Select(unit => unit with { GridForming = Chance(0.5) })],
            Storage = [.. site.Storage.Select(store => store with { GridForming = Chance(0.1) })],
            Renewables = [.. site.Renewables.Select(plant => plant with { GridForming = Chance(0.15) })],
            Loads = [.. site.Loads.Select(load => Chance(0.8) ? load with { Kind = LoadKind.Interruptible } : load)],
        };

    /// <summary>Some of the horizons reach into a new month, and few begin on an interval.</summary>
    private MicrogridCase WithTariffs(MicrogridCase site) =>
        site with
        {
            Start = Chance(0.6)
                ? new Timestamp(new DateTime(2026, 2, 1).AddMinutes(-random.Next((int)(2 * steps * minutes))))
                : null,
            Grid = site.Grid is MarketGrid market ? WithDemandCharges(market) : site.Grid,
            Generators = [.. site.Generators.Select(WithFuel)],
        };

    /// <summary>Carbon, reserve, grid forming and self-discharge, with outages that make islands.</summary>
    private MicrogridCase WithSiteRules(MicrogridCase site) =>
        site with
        {
            Carbon = Chance(0.5)
                ? new()
                {
                    PricePerKg = Maybe(0.3) * price,
                    CapKg = Chance(0.6) ? Between(0.3, 2.5) * steps * Kwh : null,
                }
                : null,
            Reserve = Chance(0.4)
                ? new() { UpKw = Profile(0, 8, kw), PenaltyPerKwh = Chance(0.7) ? Between(0, 5) * price : null }
                : null,
            MinGridForming = Chance(0.5) ? random.Next(1, 3) : 0,
            Grid = site.Grid is MarketGrid market
                ? market with
                {
                    Co2KgPerKwh = Profile(0, 0.8, 1),
                    Connected = Chance(0.4) ? Mostly() : 1,
                }
                : site.Grid,
            Generators =
            [
                .. site.Generators.Select(unit => unit with { Co2KgPerKwh = Maybe(1), GridForming = Chance(0.8) }),
            ],
            Storage =
            [
                .. site.Storage.Select(store =>
                    store with
                    {
                        SelfDischargePerHour = 1 - Math.Pow(1 - Maybe(0.15), 60 / minutes),
                        GridForming = Chance(0.4),
                    }
                ),
            ],
        };

    private MarketGrid WithDemandCharges(MarketGrid market) =>
        market with
        {
            DemandChargePerKw = Maybe(1) * price * minutes / 60,
            PeakSoFarKw = Maybe(3) * kw,
            DemandCharges = Some(0, 2, "", _ => new DemandCharge
            {
                PerKw = Between(0, 2) * price * minutes / 60,
                When = Mostly(),
                IntervalMinutes = Chance(0.7) ? random.Next(1, (int)(3 * minutes)) : null,
                PeakSoFarKw = Maybe(3) * kw,
            }),
        };

    /// <summary>Many of the curves are not convex, and some have a flat stretch.</summary>
    private Generator WithFuel(Generator unit)
    {
        ImmutableArray<FuelPoint> curve =
        [
            .. new[] { 0, Between(0.1, 0.4), Between(0.5, 0.9), Between(1, 1.2) }.Select(share => new FuelPoint(
                share * unit.PMaxKw,
                (Between(0, 0.1) + (0.3 * share * share)) * unit.PMaxKw * price
            )),
        ];
        unit = unit with { StopCost = Maybe(1) * Kwh * price };
        curve = Chance(0.3) ? curve.SetItem(1, curve[1] with { PerHour = curve[2].PerHour }) : curve;
        return random.Next(3) switch
        {
            0 => unit with { FuelCurve = curve },
            1 => unit with { FuelLitresPerHour = curve, FuelPricePerLitre = Between(0.5, 1.5) },
            _ => unit,
        };
    }

    private StepValue Mostly() => Enumerable.Range(0, steps).Select(_ => Chance(0.75) ? 1.0 : 0).ToArray();

    private Network Tree()
    {
        // With these impedances, a few units of power move the voltage across its band.
        double baseKv = Between(0.4, 20),
            ohm = 1000 * baseKv * baseKv / kw;
        return new()
        {
            BaseKv = baseKv,
            Root = "0",
            RootVoltagePu = Between(0.99, 1.02),
            Lines =
            [
                .. Enumerable
                    .Range(1, buses - 1)
                    .Select(bus => new Line
                    {
                        From = $"{random.Next(bus)}",
                        To = $"{bus}",
                        ROhm = Between(0, 0.008) * ohm,
                        XOhm = Between(0, 0.008) * ohm,
                        LimitKw = Chance(0.3) ? Between(2, 8) * kw : null,
                    }),
            ],
        };
    }

    private ScheduledGrid Exchange() => new() { ScheduleKw = Profile(-1, 2, kw), ScheduleKvar = Profile(0, 0.3, kw) };

    private MarketGrid Market() =>
        new()
        {
            ImportPrice = Profile(-0.1, 0.6, price),
            ImportLimitKw = Profile(0, 10, kw),
            ExportPrice = Chance(0.7) ? Profile(-0.05, 0.3, price) : (StepValue?)null,
            QLimitKvar = Chance(0.3) ? Between(0, 2) * kw : null,
        };

    private Generator Unit(string name) =>
        new()
        {
            Name = name,
            Bus = Bus(),
            PMinKw = Maybe(2) * kw,
            PMaxKw = Between(2, 8) * kw,
            QMinKvar = -Between(0, 2) * kw,
            QMaxKvar = Between(0.5, 4) * kw,
            CostPerKwh = Between(0.1, 0.4) * price,
            CostPerHour = Maybe(0.5) * kw * price,
            StartCost = Maybe(1) * Kwh * price,
            MinUpMinutes = Maybe(4) * minutes,
            MinDownMinutes = Maybe(4) * minutes,
            RampKwPerMinute = Chance(0.4) ? Between(1, 5) * kw / minutes : null,
            Initial = new()
            {
                On = Chance(0.6),
                Minutes = Chance(0.5) ? Between(0, 4) * minutes : null,
                PKw = Chance(0.5) ? 2 * kw : null,
            },
        };

    private Storage Store(string name)
    {
        double capacity = Between(1, 10) * Kwh;
        return new()
        {
            Name = name,
            Bus = Bus(),
            ChargeKw = Between(0.5, 3) * kw,
            DischargeKw = Between(0.5, 3) * kw,
            QMinKvar = -Maybe(1) * kw,
            QMaxKvar = Maybe(1) * kw,
            ChargeEfficiency = 1 - Maybe(0.3),
            DischargeEfficiency = 1 - Maybe(0.3),
            EInitialKwh = Math.Min(1, Between(0, 1.3)) * capacity,
            EMinKwh = Chance(0.5) ? Profile(0, 0.2, capacity) : 0,
            EMaxKwh = Chance(0.2) ? Profile(0.9, 1, capacity) : capacity,
            EFinalKwh = Maybe(0.5) * capacity,
            WearPerKwh = Maybe(0.05) * price,
            EndValuePerKwh = Maybe(0.4) * price,
        };
    }

    private Renewable Plant(string name) =>
        new()
        {
            Name = name,
            Bus = Bus(),
            PKw = Profile(0, 6, kw),
            QKvar = Profile(-0.2, 1, kw),
        };

    private Load Demand(string name) =>
        new()
        {
            Name = name,
            Bus = Bus(),
            PKw = Profile(0.5, Chance(0.25) ? 12 : 3, kw),
            QKvar = Chance(0.6) ? Profile(0, 1, kw) : 0,
            Kind = Chance(0.5) ? LoadKind.Critical : LoadKind.Interruptible,
            ShedReactiveFreely = Chance(0.3),
            PenaltyPerKwh = Chance(0.3) ? Between(0.1, 5) * price : null,
        };

    private Vehicle Car(string name)
    {
        double arrives = Between(-2, steps) * minutes;
        return new()
        {
            Name = name,
            Bus = Bus(),
            ArriveMinute = arrives,
            DepartMinute = arrives + (Between(0, 8) * minutes),
            EnergyKwh = Between(0, 6) * Kwh,
            PMinKw = Maybe(1.5) * kw,
            PMaxKw = Between(1.5, 3) * kw,
        };
    }

    private Appliance Machine(string name)
    {
        int first = random.Next(steps + 1),
            length = random.Next(1, 4);
        return new()
        {
            Name = name,
            Bus = Bus(),
            ProfileKw = [.. Enumerable.Range(0, length).Select(_ => Between(0, 2) * kw)],
            EarliestMinute = first * minutes,
            DeadlineMinute = (first + length + random.Next(5)) * minutes,
        };
    }

    private ThermalLoad Room(string name)
    {
        // Some hold their heat for hundreds of steps, and some for none.
        double sign = Chance(0.7) ? 1 : -1,
            loss = Between(0.1, 0.3) * kw;
        return new()
        {
            Name = name,
            Bus = Bus(),
            PMinKw = Maybe(1) * kw,
            PMaxKw = Between(1, 2) * kw,
            Cop = sign * Between(1, 4),
            LossKwPerC = loss,
            CapacityKwhPerC = loss * minutes / 60 * Math.Pow(10, Between(-1.5, 2.5)),
            AmbientC = Profile(20 - (15 * sign), 20 - (2 * sign), 1),
            TInitialC = Between(18, 23),
            TMinC = Profile(18, 20, 1),
            TMaxC = Profile(20, 23, 1),
            PenaltyPerCHour = Between(0, 1) * kw * price,
        };
    }

    private ImmutableArray<T> Some<T>(int fewest, int most, string kind, Func<string, T> make) =>
        [.. Enumerable.Range(0, random.Next(fewest, most + 1)).Select(index => make($"{kind}{index}"))];

    /// <summary>Some profiles are flat, as persistence forecasts are, which makes steps alike.</summary>
    private StepValue Profile(double least, double most, double unit) =>
        Chance(0.4)
            ? Between(least, most) * unit
            : (StepValue)Enumerable.Range(0, steps).Select(_ => Between(least, most) * unit).ToArray();

    private string Bus() => $"{random.Next(buses)}";

    private bool Chance(double share) => random.NextDouble() < share;

    private double Maybe(double most) => Chance(0.65) ? Between(0, most) : 0;

    private double Between(double least, double most) => least + ((most - least) * random.NextDouble());
}
