namespace MicrogridEngine.Examples;

/// <summary>Offices that have nothing yet, with solar and a battery to size. The prices are made up.</summary>
internal static class ProposalSite
{
    public const string Name = "proposal";

    public static MicrogridCase Build() =>
        new()
        {
            Name = Name,
            StepMinutes = 60,
            HorizonSteps = 12,
            Series = SyntheticYear.Generate(loads: 2, solar: 1, wind: 0),
            Finance = new()
            {
                DiscountRate = 0.06,
                Years = 20,
                Escalation = 0.02,
            },
            Grid = new MarketGrid
            {
                ImportPrice = StepValue.TimeOfUse(
                    0.11,
                    [
                        new()
                        {
                            From = new(16, 0),
                            To = new(21, 0),
                            Value = 0.22,
                        },
                    ]
                ),
                ExportPrice = 0.03,
                ImportLimitKw = 400,
                DemandChargePerKw = 14,
            },
            Storage =
            [
                new(
                    "battery",
                    new()
                    {
                        Kw = Priced(capital: 450, years: 12, upkeep: 8),
                        Kwh = Priced(capital: 400, years: 12, upkeep: 0),
                        MinShare = 0.1,
                    }
                )
                {
                    ChargeEfficiency = 0.95,
                    DischargeEfficiency = 0.95,
                },
            ],
            Renewables =
            [
                new()
                {
                    Name = "roof",
                    PKw = StepValue.Series("pv_1"),
                    Size = new() { Kw = Priced(capital: 1700, years: 25, upkeep: 18) with { Max = 600 } },
                },
            ],
            Loads = [new() { Name = "offices", PKw = StepValue.Series("load_2", 220) }],
        };

    private static SizeRange Priced(double capital, double years, double upkeep) =>
        new()
        {
            CapitalCost = capital,
            LifeYears = years,
            UpkeepPerYear = upkeep,
            IncentiveShare = 0.3,
        };
}
