using System.CommandLine;
using System.Text.Json;

namespace MicrogridEngine.Benchmarks;

/// <summary>
/// Folds a log of charging stays into one day, and sets their cheapest schedule at real prices beside charging on
/// arrival.
/// </summary>
internal static class ChargingBenchmark
{
    private const int Steps = 96,
        StepMinutes = 15,
        DayMinutes = Steps * StepMinutes;

    public static Command Command()
    {
        Argument<FileInfo> stays = new Argument<FileInfo>("STAYS")
        {
            Description = "A table with arrival, departure and energy_kwh",
        }.AcceptExistingOnly();
        Argument<FileInfo> prices = new Argument<FileInfo>("PRICES")
        {
            Description = "A series file with price_eur_mwh",
        }.AcceptExistingOnly();
        Argument<string[]> days = new("NOONS")
        {
            Description = "The local noon, with its offset, at which each day begins",
            Arity = ArgumentArity.OneOrMore,
        };
        Command command = new("charging", "Cost and peak of a day of real charging stays") { stays, prices, days };
        command.SetAction(given =>
            Run(Fold(given.GetRequiredValue(stays)), given.GetRequiredValue(prices), given.GetRequiredValue(days))
        );
        return command;
    }

    /// <summary>
    /// Each stay keeps its time of day, and ends by the next noon. It wants no more than its charger can give by then.
    /// </summary>
    private static Vehicle[] Fold(FileInfo table)
    {
        MicrogridCase log = MicrogridCase.Parse(
            $$$"""
            {"step_minutes": {{{StepMinutes}}}, "horizon_steps": 1, "start": "2000-01-01T12:00",
             "vehicles": {"table": "{{{JsonEncodedText.Encode(
                table.FullName
            )}}}", "defaults": {"p_min_kw": 1.4, "p_max_kw": 7.4} } }
            """
        );
        return
        [
            .. new CaseTimeline(log, null)
                .Window(0, 1)
                .Vehicles.Select(car =>
                {
                    double arrives = car.ArriveMinute % DayMinutes,
                        departs = Math.Min(DayMinutes, arrives + car.DepartMinute - car.ArriveMinute);
                    return car with
                    {
                        ArriveMinute = arrives,
                        DepartMinute = departs,
                        EnergyKwh = Math.Min(car.EnergyKwh, car.PMaxKw * (departs - arrives) / 60),
                    };
                }),
        ];
    }

    private static int Run(Vehicle[] cars, FileInfo prices, string[] noons)
    {
        Console.WriteLine($"{cars.Length} stays, {cars.Sum(car => car.EnergyKwh):F0} kWh\n");
        Table.Begin("From", "Negative hours", "Charging", "Cost", "Peak, kW", "Short, kWh", "Gap", "Seconds");
        SeriesSet series = SeriesSet.Load([prices.FullName]);
        bool allProved = true;
        foreach (string noon in noons)
        {
            var grid = new MarketGrid
            {
                ImportPrice = StepValue.Series("price_eur_mwh", scale: 0.001),
                ImportLimitKw = cars.Sum(car => car.PMaxKw),
            };
            MicrogridCase site = new()
            {
                StepMinutes = StepMinutes,
                HorizonSteps = Steps,
                Start = Timestamp.Parse(noon),
                Series = series,
                Grid = grid,
                Vehicles = [.. cars],
            };
            StepValue price = ((MarketGrid)new CaseTimeline(site, null).Window(0, Steps).Grid!).ImportPrice;
            double peak = 0;
            SimulationSummary onArrival = new Simulation(
                site,
                new() { Steps = Steps, Controller = "load-following" }
            ).Run(step => peak = Math.Max(peak, step.Dispatch.Grid.PKw[0]));
            Table.Row(
                noon,
                $"{Enumerable.Range(0, Steps).Count(step => price[step] < 0) * StepMinutes / 60}",
                "on arrival",
                $"{onArrival.TotalCost:F0}",
                $"{peak:F0}",
                $"{onArrival.VehicleShortfallKwh:F0}",
                "",
                ""
            );
            foreach (
                (string label, double limit) in (ReadOnlySpan<(string, double)>)
                    [("cheapest", grid.ImportLimitKw[0]), ("cheapest within 70% of that peak", 0.7 * peak)]
            )
            {
                SolveResult result = Engine.Solve(site with { Grid = grid with { ImportLimitKw = limit } });
                Table.Row(
                    "",
                    "",
                    label,
                    $"{result.Objective:F0}",
                    $"{result.Schedule?.Grid.PKw.Max():F0}",
                    $"{result.Report?.VehicleShortfallKwh:F0}",
                    $"{100 * result.Gap:F3}%",
                    $"{result.Seconds:F1}"
                );
                allProved &= result.Status == SolveStatus.Optimal;
            }
        }

        return allProved ? 0 : 1;
    }
}
