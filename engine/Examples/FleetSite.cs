using System.Collections.Immutable;
using MicrogridEngine.Common;

namespace MicrogridEngine.Examples;

/// <summary>
/// Homes on the Baran-Wu feeder, from noon on a summer's day, behind an import limit that binds in the cheap hours. The
/// feeder, the grid and the diesels grow with the homes. A day is the same however many follow it.
/// </summary>
internal sealed class FleetSite
{
    public const int MostHomes = 1_000_000,
        MostDays = 7;

    private const int StepMinutes = 15,
        StepsPerDay = 96,
        MinutesPerDay = StepMinutes * StepsPerDay,
        FirstHour = 12;
    private const double CarShare = 0.7,
        BatteryShare = 0.3,
        RoofShare = 0.5,
        ApplianceShare = 0.5;

    /// <summary>
    /// The homes whose evening load, with some charging, takes the published feeder to its voltage limit.
    /// </summary>
    private const double FeederHomes = 1500;

    private const double GoldenRatio = 0.6180339887498949;

    private static readonly double[] ChargerKw = [3.7, 7.4, 11];

    private static readonly (string Name, ImmutableArray<double> ProfileKw)[] Programmes =
    [
        ("washer", [2, 0.9, 0.3, 0.3, 0.6]),
        ("dishwasher", [0.3, 1.9, 0.5, 0.2, 1.7, 0.8, 0.1]),
    ];

    private readonly int homes,
        seed,
        days;
    private readonly string[] buses = [.. BaranWuFeeder.Branches.Select(branch => BaranWuFeeder.BusName(branch.To))];

    /// <summary>For each home, its place in <see cref="buses"/>.</summary>
    private readonly int[] places;

    private FleetSite(int homes, int seed, int days) =>
        (this.homes, this.seed, this.days, places) = (homes, seed, days, Spread(homes));

    private enum Draw
    {
        Price,
        Clouds,
        Demand,
        Roofs,
        Batteries,
        Drivers,
        Stays,
        Runs,
    }

    /// <exception cref="InputException">There are too few or too many homes or days.</exception>
    public static MicrogridCase Build(int homes, int seed, int days)
    {
        RequireWithin("homes", homes, MostHomes);
        RequireWithin("days", days, MostDays);
        RequireWithin("homes times days", homes * days, 2 * MostHomes);
        return new FleetSite(homes, seed, days).Build();

        static void RequireWithin(string name, int count, int most) =>
            _ =
                count >= 1 && count <= most
                    ? count
                    : throw new InputException($"{name}: must be from 1 to {most}, not {count}.");
    }

    /// <summary>
    /// Shares the homes out as the published load is. The golden ratio keeps even a few from crowding one end.
    /// </summary>
    private static int[] Spread(int homes)
    {
        int[] placeOfKw =
        [
            .. BaranWuFeeder.Branches.SelectMany((branch, place) => Enumerable.Repeat(place, (int)branch.LoadKw)),
        ];
        return
        [
            .. Enumerable.Range(1, homes).Select(home => placeOfKw[(int)(home * GoldenRatio % 1 * placeOfKw.Length)]),
        ];
    }

    private static double Hour(int step) => (FirstHour + ((step + 0.5) * StepMinutes / 60)) % 24;

    private static double Sun(int step) => Math.Max(0, Math.Cos((Hour(step) - 13) * Math.PI / 14));

    private static double Demand(int step) => SyntheticYear.LoadShape(1, Hour(step), working: true);

    private MicrogridCase Build() =>
        new()
        {
            Name = "fleet",
            StepMinutes = StepMinutes,
            HorizonSteps = StepsPerDay,
            Start = new(new DateTime(2020, 7, 1, FirstHour, 0, 0)),
            Penalties = new() { InterruptibleLoadPerKwh = 2, RenewablePerKwh = 0.02 },

            // Lines are no longer than for a home on every bus, or one home could break the voltage limit alone.
            Network = BaranWuFeeder.First(
                buses.Length + 1,
                FeederHomes / Math.Max(homes, buses.Length),
                voltageBand: 0.05
            ),
            Grid = Market(),
            Generators =
            [
                Diesel(1, bus: 3, perKwh: 0.24),
                Diesel(2, bus: 14, perKwh: 0.27),
                Diesel(3, bus: 31, perKwh: 0.3),
            ],
            Storage = [.. Batteries()],
            Renewables = [.. Roofs()],
            Loads = [.. Households()],
            Vehicles = [.. Enumerable.Range(0, days).SelectMany(Stays)],
            Appliances = [.. Enumerable.Range(0, days).SelectMany(Runs)],
        };

    private MarketGrid Market()
    {
        double[] noise = Stream(Draw.Price).Autoregressive(days * StepsPerDay, memory: 8);
        return new()
        {
            ImportPrice = Tabulate(step => Wholesale(step) + 0.05, digits: 4),
            ExportPrice = Tabulate(Wholesale, digits: 4),

            // The margin lets the smallest fleets run an appliance.
            ImportLimitKw = Math.Round((1.4 * homes) + 3, 1),
            ExportLimitKw = 0.6 * homes,
        };

        double Wholesale(int step) => (0.45 * Demand(step)) - 0.1 - (0.12 * Sun(step)) + (0.012 * noise[step]);
    }

    private Generator Diesel(int number, int bus, double perKwh) =>
        new()
        {
            Name = $"diesel{number}",
            Bus = BaranWuFeeder.BusName(bus),
            PMinKw = homes * 4 / 100.0,
            PMaxKw = homes * 14 / 100.0,
            QMaxKvar = homes * 10 / 100.0,
            CostPerKwh = perKwh,
            CostPerHour = homes * 5 / 1000.0,
            StartCost = homes * 3 / 1000.0,
            MinUpMinutes = 60,
            MinDownMinutes = 30,
        };

    private IEnumerable<Storage> Batteries()
    {
        SplitMix random = Stream(Draw.Batteries);
        foreach (int home in HomesWith(random, BatteryShare))
        {
            double kwh = random.Between(5, 14, digits: 1),
                kw = random.Between(2.5, 5, digits: 1);
            yield return new()
            {
                Name = $"battery{home + 1}",
                Bus = buses[places[home]],
                ChargeKw = kw,
                DischargeKw = kw,
                EMaxKwh = kwh,
                EInitialKwh = random.Between(0.2 * kwh, 0.6 * kwh, digits: 1),
                ChargeEfficiency = random.Between(0.92, 0.97, digits: 3),
                DischargeEfficiency = random.Between(0.92, 0.97, digits: 3),
                WearPerKwh = random.Between(0.01, 0.04, digits: 3),
                EndValuePerKwh = 0.1,
            };
        }
    }

    /// <summary>The roofs on a bus see the same sky, so they are one plant.</summary>
    private IEnumerable<Renewable> Roofs()
    {
        SplitMix random = Stream(Draw.Roofs);
        double[] ratedKw = new double[buses.Length],
            weather = Stream(Draw.Clouds).Autoregressive(days * StepsPerDay, memory: 24);
        foreach (int home in HomesWith(random, RoofShare))
        {
            ratedKw[places[home]] += random.Between(3, 7, digits: 1);
        }

        foreach ((int place, double kw) in ratedKw.Index().Where(bus => bus.Item > 0))
        {
            double[] clouds = Stream(Draw.Clouds, place + 1).Autoregressive(weather.Length, memory: 4);
            yield return new()
            {
                Name = $"roofs{buses[place]}",
                Bus = buses[place],
                PKw = Tabulate(
                    step => kw * Sun(step) * Math.Clamp(0.65 + (0.1 * weather[step]) + (0.06 * clouds[step]), 0.1, 1),
                    digits: 2
                ),
            };
        }
    }

    private IEnumerable<Load> Households()
    {
        foreach ((int place, int count) in places.CountBy(place => place).OrderBy(bus => bus.Key))
        {
            double[] noise = Stream(Draw.Demand, place).Autoregressive(days * StepsPerDay, memory: 8);
            double Kw(int step) => 1.35 * count * Demand(step) * (1 + (0.04 * noise[step]));
            yield return new()
            {
                Name = $"homes{buses[place]}",
                Bus = buses[place],
                PKw = Tabulate(Kw, digits: 2),
                QKvar = Tabulate(step => 0.3 * Kw(step), digits: 2),
            };
        }
    }

    /// <summary>The same cars come home each day, between 16:00 and 22:00, and leave between 05:30 and 09:00.</summary>
    private IEnumerable<Vehicle> Stays(int day)
    {
        SplitMix drivers = Stream(Draw.Drivers),
            random = Stream(Draw.Stays, day);
        foreach (int home in HomesWith(drivers, CarShare))
        {
            yield return new()
            {
                Name = $"car{home + 1}-day{day + 1}",
                Bus = buses[places[home]],
                PMinKw = 1.4,
                PMaxKw = ChargerKw[(int)(drivers.Uniform() * ChargerKw.Length)],
                ArriveMinute = (day * MinutesPerDay) + random.Between(4 * 60, 10 * 60, digits: 0),
                DepartMinute = (day * MinutesPerDay) + random.Between(17.5 * 60, 21 * 60, digits: 0),
                EnergyKwh = random.Between(4, 24, digits: 1),
            };
        }
    }

    private IEnumerable<Appliance> Runs(int day)
    {
        SplitMix random = Stream(Draw.Runs, day);
        foreach ((string name, ImmutableArray<double> profile) in Programmes)
        {
            foreach (int home in HomesWith(random, ApplianceShare))
            {
                double size = random.Between(0.7, 1.2, digits: 2),
                    loaded = random.Between(0, 14 * 60, digits: 0);
                yield return new()
                {
                    Name = $"{name}{home + 1}-day{day + 1}",
                    Bus = buses[places[home]],
                    ProfileKw = ImmutableArray.CreateRange(profile, (kw, scale) => Math.Round(kw * scale, 2), size),
                    EarliestMinute = (day * MinutesPerDay) + loaded,
                    DeadlineMinute =
                        (day * MinutesPerDay)
                        + Math.Min(MinutesPerDay, loaded + random.Between(4 * 60, 12 * 60, digits: 0)),
                };
            }
        }
    }

    private IEnumerable<int> HomesWith(SplitMix random, double share) =>
        Enumerable.Range(0, homes).Where(_ => random.Uniform() < share);

    private SplitMix Stream(Draw draw, int number = 0) =>
        new(((ulong)(uint)seed << 32) | (uint)(((int)draw << 16) | number));

    private StepValue Tabulate(Func<int, double> valueAt, int digits) =>
        StepValue.PerStep([
            .. Enumerable.Range(0, days * StepsPerDay).Select(step => Math.Round(valueAt(step), digits)),
        ]);
}
