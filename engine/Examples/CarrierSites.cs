namespace MicrogridEngine.Examples;

/// <summary>Small sites with heat, hydrogen and direct current.</summary>
internal static class CarrierSites
{
    /// <summary>The CHP plant pays by day, and the store carries its heat into the night.</summary>
    public static MicrogridCase Chp() =>
        new()
        {
            Name = "chp",
            StepMinutes = 60,
            HorizonSteps = 24,
            Series = SyntheticYear.GenerateHome(),
            Grid = new MarketGrid
            {
                ImportPrice = StepValue.Series("hourly_price", 0.7),
                ExportPrice = 0.04,
                ImportLimitKw = 600,
            },
            Generators =
            [
                new()
                {
                    Name = "gas",
                    Carrier = "gas",
                    PMaxKw = 1500,
                    CostPerKwh = 0.06,
                    Co2KgPerKwh = 0.2,
                },
            ],
            Converters =
            [
                Converter("chp", "gas", kw: 600, ("electricity", 0.35), ("heat", 0.5)) with
                {
                    PMinKw = 300,
                    CostPerHour = 8,
                    StartCost = 12,
                    MinUpMinutes = 180,
                    MinDownMinutes = 120,
                },
                Converter("boiler", "gas", kw: 700, ("heat", 0.9)),
            ],
            Storage = [Tank("tank", "heat", kw: 300, kwh: 1200) with { SelfDischargePerHour = 0.005 }],
            Loads =
            [
                new() { Name = "wards", PKw = StepValue.Series("load_1", 320) },
                new()
                {
                    Name = "heating",
                    Carrier = "heat",
                    PKw = StepValue.Series("outdoor_c", -8, 270),
                },
            ],
            Spill = ["heat"],
        };

    /// <summary>The battery covers hours, hydrogen covers days, and the diesel what is left.</summary>
    public static MicrogridCase Hydrogen() =>
        new()
        {
            Name = "hydrogen",
            StepMinutes = 60,
            HorizonSteps = 24,
            Series = SyntheticYear.Generate(loads: 1, solar: 1, wind: 1),
            Generators =
            [
                new()
                {
                    Name = "diesel",
                    PMinKw = 20,
                    PMaxKw = 100,
                    CostPerKwh = 0.4,
                    CostPerHour = 5,
                    StartCost = 4,
                },
            ],
            Converters =
            [
                Converter("electrolyser", "electricity", kw: 100, ("hydrogen", 0.65)) with
                {
                    PMinKw = 15,
                    StartCost = 1,
                },
                Converter("fuel_cell", "hydrogen", kw: 120, ("electricity", 0.5)) with
                {
                    PMinKw = 20,
                    CostPerHour = 0.5,
                    StartCost = 1,
                },
            ],
            Storage = [SingleBusSites.Battery(kw: 80, kwh: 200), Tank("tank", "hydrogen", kw: 120, kwh: 6000)],
            Renewables =
            [
                new() { Name = "solar", PKw = StepValue.Series("pv_1", 120) },
                new() { Name = "wind", PKw = StepValue.Series("wind_1", 150) },
            ],
            Loads = [new() { Name = "village", PKw = StepValue.Series("load_1", 90) }],
        };

    /// <summary>The roof is larger than the inverter, so only the battery can save what that would clip.</summary>
    public static MicrogridCase Hybrid() =>
        new()
        {
            Name = "hybrid",
            StepMinutes = 30,
            HorizonSteps = 48,
            Series = SyntheticYear.GenerateHome(),
            Grid = new MarketGrid
            {
                ImportPrice = StepValue.Series("hourly_price"),
                ExportPrice = 0.05,
                ImportLimitKw = 11,
            },
            Converters = [Converter("inverter", "dc", kw: 4, ("electricity", 0.97)) with { Reversible = true }],
            Storage = [SingleBusSites.Battery(kw: 5, kwh: 10) with { Carrier = "dc" }],
            Renewables =
            [
                new()
                {
                    Name = "roof",
                    Carrier = "dc",
                    PKw = StepValue.Series("pv_1", 7),
                },
            ],
            Loads = [new() { Name = "house", PKw = StepValue.Series("load_1", 1.6) }],
        };

    private static Converter Converter(string name, string input, double kw, params (string, double)[] outputs) =>
        new()
        {
            Name = name,
            Input = input,
            Outputs = outputs.ToDictionary(),
            PMaxKw = kw,
        };

    private static Storage Tank(string name, string carrier, double kw, double kwh) =>
        new()
        {
            Name = name,
            Carrier = carrier,
            ChargeKw = kw,
            DischargeKw = kw,
            EMaxKwh = kwh,
            EInitialKwh = kwh / 2,
            AutoEndValue = true,
        };
}
