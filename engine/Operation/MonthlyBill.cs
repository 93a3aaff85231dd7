using System.Collections.Immutable;
using System.Text;
using MicrogridEngine.Checking;
using MicrogridEngine.Common;
using MicrogridEngine.Model;

namespace MicrogridEngine.Operation;

/// <summary>
/// A run's totals by local calendar month, as monthly.csv gives them. A step belongs to the month in which it begins.
/// </summary>
/// <param name="site">The case.</param>
/// <param name="soFar">The months of the steps already taken.</param>
internal sealed class MonthlyBill(MicrogridCase site, BilledMonth[] soFar)
{
    public const string FileName = "monthly.csv";

    // A peak is dated by the step that first reached it, not by a later one that passes it by a rounding error.
    private const double Rounding = 1e-6;

    private readonly string[] charges =
    [
        .. Enumerable
            .Range(
                0,
                (site.Grid is MarketGrid market ? market.Tariff?.DemandCharges ?? market.DemandCharges : []).Length
            )
            .Select(DemandCharge.FieldAt),
    ];
    private readonly List<BilledMonth> months = [.. soFar];

    public BilledMonth[] Months => [.. months];

    private bool HasTariff => site.Grid is MarketGrid { Tariff: not null };

    public bool FitsCase =>
        months.TrueForAll(month =>
            month.Generators.Length == site.Units.Length && month.Charges.Length == charges.Length
        );

    public void Add(ControlStep step, string time)
    {
        (_, Schedule dispatch, CheckReport report, _) = step.Realised;
        BillingClock clock = new(step.Case);
        string? name = BillingClock.NameOf(clock.MonthAt(clock.Begins(0)));
        if (months.Count == 0 || months[^1].Month != name)
        {
            BilledPeak none = new(0, null, 0);
            months.Add(
                new(
                    name,
                    0,
                    0,
                    0,
                    0,
                    none,
                    0,
                    [.. charges.Select(_ => none)],
                    [.. site.Units.Select(_ => new GeneratorUse(0, 0, 0, 0))],
                    0
                )
            );
        }

        (BilledMonth month, double hours, double gridKw) = (months[^1], site.StepHours, dispatch.Grid.PKw[0]);
        ImmutableArray<BillMonth> billed = report.Bill?.Months ?? [];
        months[^1] = new(
            name,
            month.Hours + hours,
            month.ImportKwh + (hours * Math.Max(0, gridKw)),
            month.ExportKwh + (hours * Math.Max(0, -gridKw)),
            month.EnergyCost + billed.Sum(part => part.Energy),
            Raised(month.Demand, gridKw, billed.Sum(part => part.Demand)),
            month.GeneratorCost
                + report.Costs[CostCategories.Generation]
                + report.Costs[CostCategories.Start]
                + report.Costs[CostCategories.Stop],
            [.. charges.Zip(month.Charges, Metered)],
            [.. step.Case.Units.Zip(month.Generators, Used)],
            month.TotalCost + report.Objective,
            month.FixedCost + billed.Sum(part => part.Fixed),
            month.MinimumCost + billed.Sum(part => part.Minimum)
        );

        BilledPeak Raised(BilledPeak peak, double kw, double cost, bool isNow = true) =>
            new(
                Math.Max(peak.Kw, kw),
                isNow && kw > (peak.Kw * (1 + Rounding)) + Rounding ? time : peak.Time,
                peak.Cost + cost
            );

        BilledPeak Metered(string charge, BilledPeak peak) =>
            report
                .DemandPeaks.Where(read => read.Charge == charge)
                .Aggregate(peak, (before, read) =>
                    Raised(before, read.Month == name ? read.Kw : 0, read.Cost, isNow: read.Step is not null)
                );

        GeneratorUse Used(Generator unit, GeneratorUse use) =>
            dispatch.Devices[unit.Name] is { On: [true, ..] } running
                ? new(
                    use.Kwh + (hours * Math.Abs(running.PKw[0])),
                    use.Litres + report.FuelLitres.GetValueOrDefault(unit.Name),
                    use.Hours + hours,
                    use.Starts + (unit.Initial.On ? 0 : 1)
                )
                : use;
    }

    public void Save(string path)
    {
        string[] headings =
        [
            "month",
            "hours",
            "import_kwh",
            "export_kwh",
            "peak_kw",
            "peak_time",
            "energy_cost",
            "demand_cost",
            "generator_cost",
            "other_cost",
            "total_cost",
            .. HasTariff ? ["fixed_cost", "minimum_cost"] : (string[])[],
            .. charges.SelectMany(charge => (string[])[$"{charge}.peak_kw", $"{charge}.peak_time", $"{charge}.cost"]),
            .. site.Units.SelectMany(unit =>
                (string[])[$"{unit.Name}.kwh", $"{unit.Name}.litres", $"{unit.Name}.hours", $"{unit.Name}.starts"]
            ),
        ];
        IEnumerable<string> lines = months
            .Select(Cells)
            .Prepend(headings.Select(CsvText.Inert))
            .Select(cells => string.Join(',', cells) + "\n");
        AtomicFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(string.Concat(lines))));
    }

    private static IEnumerable<string> Numbers(params double[] values) => values.Select(RowFile.Number);

    private IEnumerable<string> Cells(BilledMonth month)
    {
        // Rounded as the total is, so that what the subtraction leaves over does not show as a cost.
        double other =
            month.TotalCost
            - month.EnergyCost
            - month.Demand.Cost
            - month.GeneratorCost
            - month.FixedCost
            - month.MinimumCost;
        other = Math.Abs(other) > 1e-12 * Math.Abs(month.TotalCost) ? other : 0;
        return
        [
            month.Month ?? "",
            .. Numbers(month.Hours, month.ImportKwh, month.ExportKwh, month.Demand.Kw),
            month.Demand.Time ?? "",
            .. Numbers(month.EnergyCost, month.Demand.Cost, month.GeneratorCost, other, month.TotalCost),
            .. HasTariff ? Numbers(month.FixedCost, month.MinimumCost) : [],
            .. month.Charges.SelectMany(peak =>
                (string[])[RowFile.Number(peak.Kw), peak.Time ?? "", RowFile.Number(peak.Cost)]
            ),
            .. site
                .Units.Zip(month.Generators)
                .SelectMany(unit =>
                    (string[])
                        [
                            RowFile.Number(unit.Second.Kwh),
                            unit.First.FuelLitresPerHour.IsEmpty ? "" : RowFile.Number(unit.Second.Litres),
                            .. Numbers(unit.Second.Hours, unit.Second.Starts),
                        ]
                ),
        ];
    }
}

/// <summary>
/// One month of a run. <c>Demand</c> holds the highest import of any step, and the cost of all the demand charges.
/// </summary>
internal sealed record BilledMonth(
    string? Month,
    double Hours,
    double ImportKwh,
    double ExportKwh,
    double EnergyCost,
    BilledPeak Demand,
    double GeneratorCost,
    BilledPeak[] Charges,
    GeneratorUse[] Generators,
    double TotalCost,
    double FixedCost = 0,
    double MinimumCost = 0
)
{
    public bool IsSound() => !Charges.Contains(null) && !Generators.Contains(null);
}

/// <summary>A month's peak, the step that reached it, and what was charged for it.</summary>
internal sealed record BilledPeak(double Kw, string? Time, double Cost);

/// <summary>What a generator did in a month.</summary>
internal sealed record GeneratorUse(double Kwh, double Litres, double Hours, int Starts);
