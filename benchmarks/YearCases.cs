namespace MicrogridEngine.Benchmarks;

/// <summary>
/// A year of a site with PV and a battery, on made-up data: with a grid, with demand charges, and as an island.
/// </summary>
internal static class YearCases
{
    public static IEnumerable<MicrogridCase> All()
    {
        foreach (int minutes in (int[])[60, 5])
        {
            MicrogridCase site = Site(minutes);
            MarketGrid grid = new()
            {
                ImportLimitKw = 100,
                ImportPrice = Year(minutes, hour => hour % 24 is >= 17 and < 21 ? 0.35 : 0.15),
                ExportPrice = 0.05,
            };
            Generator diesel = new()
            {
                Name = "diesel",
                PMinKw = 20,
                PMaxKw = 80,
                CostPerKwh = 0.3,
                CostPerHour = 4,
                StartCost = 3,
            };
            yield return site with
            {
                Name = "PV and a battery",
                Grid = grid,
            };
            yield return site with
            {
                Name = "With a demand charge",
                Grid = grid with { DemandChargePerKw = 15 },
            };
            yield return site with
            {
                Name = "With a diesel, and no grid",
                Generators = [diesel],
            };
        }
    }

    private static MicrogridCase Site(int minutes)
    {
        Random weather = new(1),
            noise = new(2);
        double[] clearness = [.. Enumerable.Range(0, 365).Select(_ => 0.3 + (0.7 * weather.NextDouble()))];
        return new()
        {
            StepMinutes = minutes,
            HorizonSteps = 8760 * 60 / minutes,
            Start = Timestamp.Parse("2025-01-01T00:00"),
            Storage =
            [
                new()
                {
                    Name = "battery",
                    ChargeKw = 50,
                    DischargeKw = 50,
                    EMaxKwh = 200,
                    EInitialKwh = 100,
                    ChargeEfficiency = 0.95,
                    DischargeEfficiency = 0.95,
                },
            ],
            Renewables = [new() { Name = "pv", PKw = Year(minutes, Sun) }],
            Loads = [new() { Name = "load", PKw = Year(minutes, Demand) }],
        };

        double Sun(double hour) =>
            Math.Max(0, -Math.Cos(2 * Math.PI * hour / 24) - (0.25 * Math.Cos(2 * Math.PI * hour / 8760)))
            * 110
            * clearness[(int)hour / 24];

        double Demand(double hour) =>
            40 + (14 * Math.Cos(2 * Math.PI * (hour - 20) / 24)) + (8 * noise.NextDouble()) - 4;
    }

    private static double[] Year(int minutes, Func<double, double> ofHour) =>
        [.. Enumerable.Range(0, 8760 * 60 / minutes).Select(step => ofHour(step * minutes / 60.0))];
}
