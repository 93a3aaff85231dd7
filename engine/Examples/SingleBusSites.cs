using System.Collections.Immutable;

namespace MicrogridEngine.Examples;

/// <summary>
/// Small sites to start one's own from. Their stores' end values are "auto", as a real site's should be.
/// </summary>
internal static class SingleBusSites
{
    private static ImmutableArray<DayKind> Weekdays =>
        [DayKind.Monday, DayKind.Tuesday, DayKind.Wednesday, DayKind.Thursday, DayKind.Friday];

    public static MicrogridCase Home() =>
        new()
        {
            Name = "home",
            StepMinutes = 30,
            HorizonSteps = 48,
            Series = SyntheticYear.GenerateHome(),
            Grid = new MarketGrid
            {
                ImportPrice = StepValue.Series("hourly_price"),
                ExportPrice = 0.05,
                ImportLimitKw = 11,
                ExportLimitKw = 5,
            },
            Storage = [Battery(kw: 5, kwh: 10)],
            Renewables = [new() { Name = "roof", PKw = StepValue.Series("pv_1", 6) }],
            Loads = [new() { Name = "house", PKw = StepValue.Series("load_1", 1.6) }],
            Vehicles = [.. Enumerable.Range(0, 7).Select(CarOvernight)],
            ThermalLoads =
            [
                new()
                {
                    Name = "heat_pump",
                    PMaxKw = 3,
                    Cop = 3.2,
                    CapacityKwhPerC = 8,
                    LossKwPerC = 0.2,
                    AmbientC = StepValue.Series("outdoor_c"),
                    TInitialC = 20,
                    TMinC = StepValue.TimeOfUse(
                        18,
                        [
                            new()
                            {
                                From = new(6, 30),
                                To = new(22, 30),
                                Value = 20,
                            },
                        ]
                    ),
                    TMaxC = 26,
                },
            ],
            Appliances =
            [
                new()
                {
                    Name = "dishwasher",
                    ProfileKw = [1.8, 0.3, 1.2],
                    ProfileStepMinutes = 30,
                    EarliestMinute = 8 * 60,
                    DeadlineMinute = 18 * 60,
                },
            ],
        };

    public static MicrogridCase Village() =>
        new()
        {
            Name = "village",
            StepMinutes = 15,
            HorizonSteps = 8,
            Series = SyntheticYear.Generate(loads: 2, solar: 1, wind: 0),
            Generators =
            [
                new()
                {
                    Name = "diesel",
                    PMinKw = 30,
                    PMaxKw = 100,
                    FuelLitresPerHour = [new(25, 9.5), new(50, 15), new(75, 21.5), new(100, 28.5)],
                    FuelPricePerLitre = 1.25,
                    StartCost = 3,
                    MinUpMinutes = 60,
                    Initial = new() { On = true, PKw = 40 },
                },
            ],
            Storage = [Battery(kw: 80, kwh: 300)],
            Renewables = [new() { Name = "solar", PKw = StepValue.Series("pv_1", 180) }],
            Loads =
            [
                new() { Name = "homes", PKw = StepValue.Series("load_1", 80) },
                new()
                {
                    Name = "workshops",
                    PKw = StepValue.Series("load_2", 30),
                    Kind = LoadKind.Interruptible,
                },
            ],
        };

    public static MicrogridCase Commercial() =>
        new()
        {
            Name = "commercial",
            StepMinutes = 15,
            HorizonSteps = 16,
            Series = SyntheticYear.Generate(loads: 3, solar: 1, wind: 0),
            Grid = new MarketGrid
            {
                ImportPrice = StepValue.TimeOfUse(
                    0.16,
                    [
                        new()
                        {
                            From = new(22, 0),
                            To = new(6, 0),
                            Value = 0.09,
                        },
                        new()
                        {
                            Days = Weekdays,
                            From = new(16, 0),
                            To = new(21, 0),
                            Value = 0.28,
                        },
                        new()
                        {
                            Days = Weekdays,
                            Months = [6, 7, 8, 9],
                            From = new(16, 0),
                            To = new(21, 0),
                            Value = 0.36,
                        },
                    ],
                    holidays: [new(2020, 1, 1), new(2020, 12, 25)]
                ),
                ExportPrice = 0.04,
                ImportLimitKw = 400,
                DemandChargePerKw = 12,
                Connected = StepValue.TimeOfUse(
                    1,
                    [
                        new()
                        {
                            Days = [DayKind.Thursday],
                            From = new(18, 0),
                            To = new(20, 0),
                            Value = 0,
                        },
                    ]
                ),
            },
            Generators =
            [
                new()
                {
                    Name = "standby",
                    PMinKw = 50,
                    PMaxKw = 200,
                    CostPerKwh = 0.45,
                    CostPerHour = 15,
                    StartCost = 10,
                },
            ],
            Storage = [Battery(kw: 150, kwh: 500)],
            Renewables = [new() { Name = "roof", PKw = StepValue.Series("pv_1", 200) }],
            Loads =
            [
                new() { Name = "offices", PKw = StepValue.Series("load_2", 220) },
                new()
                {
                    Name = "warehouse",
                    PKw = StepValue.Series("load_3", 80),
                    Kind = LoadKind.Interruptible,
                },
            ],
        };

    public static MicrogridCase Clinic() =>
        new()
        {
            Name = "clinic",
            StepMinutes = 60,
            HorizonSteps = 24,
            Series = SyntheticYear.Generate(loads: 2, solar: 1, wind: 0),
            Grid = new MarketGrid
            {
                ImportPrice = StepValue.TimeOfUse(
                    0.14,
                    [
                        new()
                        {
                            From = new(16, 0),
                            To = new(21, 0),
                            Value = 0.32,
                        },
                    ]
                ),
                ExportPrice = 0.04,
                ImportLimitKw = 200,
            },
            Outage = new() { CriticalShare = 0.6, FuelLitres = 200 },
            Generators =
            [
                new()
                {
                    Name = "diesel",
                    PMinKw = 15,
                    PMaxKw = 50,
                    FuelLitresPerHour = [new(15, 5.4), new(25, 7.8), new(50, 14.6)],
                    FuelPricePerLitre = 1.4,
                },
            ],
            Storage = [Battery(kw: 60, kwh: 240) with { BackupKwh = 96 }],
            Renewables = [new() { Name = "roof", PKw = StepValue.Series("pv_1", 120) }],
            Loads = [new() { Name = "wards", PKw = StepValue.Series("load_2", 100) }],
        };

    private static Vehicle CarOvernight(int night) =>
        new()
        {
            Name = night == 0 ? "car" : $"car_{night + 1}",
            ArriveMinute = ((24 * night) - 5) * 60,
            DepartMinute = ((24 * night) + 7.5) * 60,
            EnergyKwh = 14,
            PMinKw = 1.4,
            PMaxKw = 7.4,
        };

    public static Storage Battery(double kw, double kwh) =>
        new()
        {
            Name = "battery",
            ChargeKw = kw,
            DischargeKw = kw,
            EMinKwh = kwh / 10,
            EMaxKwh = kwh,
            EInitialKwh = kwh / 2,
            ChargeEfficiency = 0.95,
            DischargeEfficiency = 0.95,
            WearPerKwh = 0.02,
            AutoEndValue = true,
        };
}
