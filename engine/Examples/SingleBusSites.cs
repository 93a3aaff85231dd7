namespace MicrogridEngine.Examples;

/// <summary>Small sites to start one's own from. Their stored energy has an end value, as a real site's should.</summary>
internal static class SingleBusSites
{
    public static MicrogridCase Home() => new()
    {
        Name = "home",
        StepMinutes = 30,
        HorizonSteps = 48,
        Series = SyntheticYear.Generate(loads: 1, solar: 1, wind: 0, price: true),
        Grid = new MarketGrid { ImportPrice = StepValue.Series("price"), ExportPrice = 0.05, ImportLimitKw = 11, ExportLimitKw = 5 },
        Storage = [Battery(kw: 5, kwh: 10) with { WearPerKwh = 0.02, EndValuePerKwh = 0.12 }],
        Renewables = [new() { Name = "roof", PKw = StepValue.Series("pv_1", 6) }],
        Loads = [new() { Name = "house", PKw = StepValue.Series("load_1", 1.6) }],
        Vehicles = [new() { Name = "car", ArriveMinute = -5 * 60, DepartMinute = 7.5 * 60, EnergyKwh = 24, PMinKw = 1.4, PMaxKw = 7.4 }],
        Appliances = [new() { Name = "dishwasher", ProfileKw = [1.8, 0.3, 1.2], ProfileStepMinutes = 30, EarliestMinute = 8 * 60, DeadlineMinute = 18 * 60 }],
    };

    public static MicrogridCase Village() => new()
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
                CostPerKwh = 0.3,
                CostPerHour = 6,
                StartCost = 3,
                MinUpMinutes = 60,
                MinDownMinutes = 30,
                RampKwPerMinute = 4,
                Initial = new() { On = true, PKw = 40 },
            },
        ],
        Storage = [Battery(kw: 80, kwh: 300) with { WearPerKwh = 0.02, EndValuePerKwh = 0.27 }],
        Renewables = [new() { Name = "solar", PKw = StepValue.Series("pv_1", 180) }],
        Loads =
        [
            new() { Name = "homes", PKw = StepValue.Series("load_1", 80) },
            new() { Name = "workshops", PKw = StepValue.Series("load_2", 30), Kind = LoadKind.Interruptible },
        ],
    };

    private static Storage Battery(double kw, double kwh) => new()
    {
        Name = "battery",
        ChargeKw = kw,
        DischargeKw = kw,
        EMinKwh = kwh / 10,
        EMaxKwh = kwh,
        EInitialKwh = kwh / 2,
        ChargeEfficiency = 0.95,
        DischargeEfficiency = 0.95,
    };
}
