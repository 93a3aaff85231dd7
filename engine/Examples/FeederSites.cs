using static MicrogridEngine.Examples.BaranWuFeeder;

namespace MicrogridEngine.Examples;

/// <summary>
/// Three islands on the first buses of the Baran-Wu feeder. As in the paper that they follow, stored energy has no end
/// value.
/// </summary>
internal static class FeederSites
{
    public static MicrogridCase Small() =>
        Build(
            "small",
            Feeder(buses: 6, impedanceFactor: 40),
            diesels: [new(1, 250, 0.2677, 11.79, 30, 15), new(3, 150, 0.2562, 11.91, 15, 15)],
            batteries: [(4, 60, 12.21)],
            solar: [(5, 150)],
            wind: [(6, 120)]
        );

    public static MicrogridCase Medium() =>
        Build(
            "medium",
            Feeder(buses: 15, impedanceFactor: 4),
            diesels:
            [
                new(1, 600, 0.2785, 42.47, 15, 15),
                new(4, 400, 0.2331, 23.43, 30, 10),
                new(8, 300, 0.2803, 14.18, 30, 15),
                new(2, 200, 0.2983, 13.81, 15, 20),
            ],
            batteries: [(7, 100, 119.23), (14, 80, 142.42)],
            solar: [(10, 250), (5, 200)],
            wind: [(15, 300), (12, 200)]
        );

    public static MicrogridCase Large() =>
        Build(
            "large",
            Feeder(buses: 33, impedanceFactor: 1),
            diesels:
            [
                new(1, 1200, 0.2611, 70.11, 30, 20),
                new(2, 800, 0.2478, 47.55, 15, 15),
                new(7, 600, 0.2829, 34.29, 20, 10),
                new(22, 500, 0.2661, 21.05, 20, 10),
                new(25, 500, 0.2379, 23.57, 15, 10),
                new(29, 400, 0.2841, 28.07, 20, 10),
                new(13, 300, 0.2668, 15.48, 15, 15),
            ],
            batteries: [(6, 200, 40.09), (18, 150, 56.31), (24, 150, 39.01), (33, 100, 49.76)],
            solar: [(10, 400), (17, 300), (21, 300), (31, 400)],
            wind: [(14, 500), (20, 400), (27, 500), (32, 300)]
        );

    private static MicrogridCase Build(
        string name,
        Network feeder,
        Diesel[] diesels,
        (int Bus, double Kw, double Kwh)[] batteries,
        (int Bus, double Kw)[] solar,
        (int Bus, double Kw)[] wind
    ) =>
        new()
        {
            Name = name,
            StepMinutes = 5,
            HorizonSteps = 12,
            Series = SyntheticYear.Generate(loads: 3, solar.Length, wind.Length),
            Penalties = new() { InterruptibleLoadPerKwh = 2, RenewablePerKwh = 0.5 },
            Network = feeder,
            Generators = [.. diesels.Select(ToGenerator)],
            Storage = [.. batteries.Select(ToStorage)],
            Renewables = [.. Plants("solar", "pv", solar), .. Plants("wind", "wind", wind)],
            Loads = [.. Branches.Take(feeder.Lines.Length).Select(ToLoad)],
        };

    /// <summary>A short feeder gets longer lines, so that its voltage limits still bind.</summary>
    private static Network Feeder(int buses, double impedanceFactor) =>
        First(buses, impedanceFactor, voltageBand: 0.03);

    private static Generator ToGenerator(Diesel diesel, int index) =>
        new()
        {
            Name = $"diesel{index + 1}",
            Bus = BusName(diesel.Bus),
            PMinKw = diesel.Kw * 3 / 10,
            PMaxKw = diesel.Kw,
            QMinKvar = -diesel.Kw * 3 / 10,
            QMaxKvar = diesel.Kw * 7 / 10,
            CostPerKwh = diesel.PerKwh,
            CostPerHour = diesel.PerHour,
            MinUpMinutes = diesel.UpMinutes,
            MinDownMinutes = diesel.DownMinutes,
            Initial = new() { On = index == 0 },
        };

    private static Storage ToStorage((int Bus, double Kw, double Kwh) battery, int index) =>
        new()
        {
            Name = $"battery{index + 1}",
            Bus = BusName(battery.Bus),
            ChargeKw = battery.Kw,
            DischargeKw = battery.Kw,
            QMinKvar = -battery.Kw / 2,
            QMaxKvar = battery.Kw / 2,
            EMinKwh = battery.Kw / 5,
            EMaxKwh = battery.Kw * 2,
            EInitialKwh = battery.Kwh,
            ChargeEfficiency = 0.95,
            DischargeEfficiency = 0.94,
        };

    private static IEnumerable<Renewable> Plants(string stem, string column, (int Bus, double Kw)[] plants) =>
        plants.Select(
            (plant, index) =>
                new Renewable
                {
                    Name = $"{stem}{index + 1}",
                    Bus = BusName(plant.Bus),
                    PKw = StepValue.Series($"{column}_{index + 1}", plant.Kw),
                    QKvar = StepValue.Series($"{column}_{index + 1}", plant.Kw / 5),
                }
        );

    private static Load ToLoad(Branch branch, int index)
    {
        string column = $"load_{(index % 3) + 1}";
        bool interruptible = int.IsOddInteger(branch.To);
        return new()
        {
            Name = $"load{branch.To}",
            Bus = BusName(branch.To),
            PKw = StepValue.Series(column, branch.LoadKw),
            QKvar = StepValue.Series(column, branch.LoadKvar),
            Kind = interruptible ? LoadKind.Interruptible : LoadKind.Critical,
            ShedReactiveFreely = interruptible,
        };
    }

    private readonly record struct Diesel(
        int Bus,
        double Kw,
        double PerKwh,
        double PerHour,
        double UpMinutes,
        double DownMinutes
    );
}
