namespace MicrogridEngine.Examples;

/// <summary>A supermarket with solar and a battery, on a made-up tariff that has most kinds of charge.</summary>
internal static class SupermarketSite
{
    public const string Name = "supermarket";

    public static MicrogridCase Build()
    {
        StepValue summerEvenings = StepValue.TimeOfUse(
            0,
            [
                new()
                {
                    Months = [6, 7, 8, 9],
                    From = new(16, 0),
                    To = new(21, 0),
                    Value = 1,
                },
            ]
        );
        Tariff tariff = new()
        {
            Energy =
            [
                new() { Price = 0.10, Tiers = [new() { Above = 50_000, Price = 0.13 }] },
                new() { Price = 0.26, When = summerEvenings },
            ],
            DemandCharges =
            [
                new()
                {
                    PerKw = 9,
                    Tiers = [new() { Above = 150, Price = 12 }],
                    Ratchet = new() { Share = 0.8 },
                },
                new() { PerKw = 7, When = summerEvenings },
            ],
            FixedPerMonth = 180,
            MinimumPerMonth = 1500,
            Export = ExportRule.NetMetering,
        };
        return new()
        {
            Name = Name,
            StepMinutes = 60,
            HorizonSteps = 24,
            Series = SyntheticYear.Generate(loads: 2, solar: 1, wind: 0),
            Grid = new MarketGrid(tariff),
            Storage = [SingleBusSites.Battery(kw: 80, kwh: 240)],
            Renewables = [new() { Name = "roof", PKw = StepValue.Series("pv_1", 250) }],
            Loads = [new() { Name = "shop", PKw = StepValue.Series("load_2", 240) }],
        };
    }
}
