using System.CommandLine;
using System.Globalization;

namespace MicrogridEngine.Benchmarks;

/// <summary>Compares a year's bills under URDB rates with those of NREL's SAM, and a ratchet with REopt's.</summary>
internal static class TariffsBenchmark
{
    private const double Tolerance = 5e-4;

    public static Command Command()
    {
        Argument<string> bills =
                new("BILLS") { Description = "SAM's bills, with the columns rate, load, case and total" },
            series = new("SERIES") { Description = "Each load in kW, and its PV as LOAD_pv" },
            rates = new("RATES") { Description = "The folder that holds each RATE.json" };
        Command command = new("tariffs", "Yearly bills beside SAM's") { bills, series, rates };
        command.SetAction(given =>
            Run(
                given.GetRequiredValue(bills),
                SeriesSet.Load([given.GetRequiredValue(series)]),
                given.GetRequiredValue(rates)
            )
        );
        return command;
    }

    private static int Run(string bills, SeriesSet series, string rates)
    {
        string[][] rows = [.. File.ReadLines(bills).Select(line => line.Split(','))];
        string Cell(string[] row, string column) => row[Array.IndexOf(rows[0], column)];

        var years = rows.Skip(1)
            .GroupBy(row => (Rate: Cell(row, "rate"), Load: Cell(row, "load"), Case: Cell(row, "case")))
            .Select(year =>
            {
                double theirs = year.Sum(row => double.Parse(Cell(row, "total"), CultureInfo.InvariantCulture)),
                    ours =
                        Bill.Of(
                            Site(series, Path.Combine(rates, $"{year.Key.Rate}.json"), year.Key.Load, year.Key.Case)
                        ).Total;
                return (year.Key, Ours: ours, Theirs: theirs, Error: Math.Abs((ours / theirs) - 1));
            })
            .ToArray();
        Table.Begin("Case", "Years", "Within 0.05%", "Largest difference");
        foreach (var kind in years.GroupBy(year => year.Key.Case))
        {
            Table.Row(
                kind.Key,
                $"{kind.Count()}",
                $"{kind.Count(year => year.Error <= Tolerance)}",
                $"{kind.Max(year => year.Error):P5}"
            );
        }

        Console.WriteLine();
        foreach (var (key, ours, theirs, _) in years.Where(year => year.Error > Tolerance))
        {
            Console.WriteLine($"{key.Rate}, {key.Load}, {key.Case}: {ours:F2}, where SAM has {theirs:F2}.");
        }

        double[] billedKw = RatchetKw();
        Console.WriteLine($"REopt's ratchet case bills {string.Join(", ", billedKw)} kW.");
        bool isRight =
            years.All(year => year.Error <= Tolerance || year.Key.Case == "pv_net_metering")
            && billedKw.SequenceEqual([300, 300, 300, 400, 300, 500, 300, 300, 300, 300, 300, 300]);
        return isRight ? 0 : 1;
    }

    private static MicrogridCase Site(SeriesSet series, string rate, string load, string kind) =>
        new()
        {
            StepMinutes = 60,
            HorizonSteps = 24,
            Series = series,
            Grid = new MarketGrid(
                Tariff.FromUrdb(
                    rate,
                    export: kind == "pv_net_metering" ? ExportRule.NetMetering : ExportRule.NetBilling
                )
            ),
            Loads = [new() { Name = "load", PKw = StepValue.Series(load) }],
            Renewables = kind == "no_pv" ? [] : [new() { Name = "pv", PKw = StepValue.Series($"{load}_pv") }],
        };

    /// <summary>
    /// The lookback case of REopt.jl's tests: 75% of the highest peak of January, April and December.
    /// </summary>
    private static double[] RatchetKw()
    {
        double[] kw = [.. Enumerable.Repeat(100.0, 8760)];
        (kw[21], kw[2402], kw[4087], kw[8332]) = (200, 400, 500, 300);
        Ratchet ratchet = new()
        {
            Share = 0.75,
            LookbackMonths = 12,
            Months = [1, 4, 12],
            Wraps = true,
        };
        MicrogridCase site = new()
        {
            StepMinutes = 60,
            HorizonSteps = 24,
            Start = Timestamp.Parse("2017-01-01"),
            Grid = new MarketGrid(
                new() { Energy = [new() { Price = 0 }], DemandCharges = [new() { PerKw = 1, Ratchet = ratchet }] }
            ),
        };
        return [.. Bill.Of(site, new() { GridKw = kw }).Months.Select(month => month.Demand)];
    }
}
