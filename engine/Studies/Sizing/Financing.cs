using MicrogridEngine.Numerics;

namespace MicrogridEngine.Studies;

/// <summary>
/// Compares money across a project's years. Building is paid for at year 0, and all else at the end of its year.
/// </summary>
internal sealed class Financing
{
    private const int UsualYears = 20,
        MostYears = 100;

    private const double Rounding = 1e-9;

    private readonly int years;
    private readonly double rate;

    /// <summary>Settles the project's years from the lives of what may be built.</summary>
    public Financing(Finance finance, IEnumerable<SizeRange> ranges)
    {
        double longestLife = ranges.Max(range => range.LifeYears) ?? UsualYears;
        (years, rate) = (finance.Years ?? Math.Min(MostYears, (int)Math.Ceiling(longestLife)), finance.DiscountRate);
        Terms = finance with { Years = years };
        OperatingWeight = Levelled(year => Escalated(finance.Escalation, year));
    }

    public Finance Terms { get; }

    /// <summary>The level yearly payment that is worth as much as a cost of operation of 1 in the first year.</summary>
    public double OperatingWeight { get; }

    /// <summary>The level yearly payment that is worth as much as owning one kW or kWh.</summary>
    public double YearlyCostOf(SizeRange range)
    {
        double[] capital = CapitalByYear(range);
        return Levelled(year => capital[year] + Upkeep(range, year));
    }

    public double YearlyCostOf(Spending spending) =>
        (OperatingWeight * spending.OperatingCost) + spending.Built.Sum(part => part.Amount * YearlyCostOf(part.Range));

    public Appraisal Appraise(Spending design, Spending? baseline, double yearlyKwh)
    {
        double yearlyCost = YearlyCostOf(design);
        Appraisal alone = new()
        {
            YearlyCost = yearlyCost,
            OperatingCost = design.OperatingCost,
            CapitalCost = design.Built.Sum(part => part.Amount * part.Range.NetCapitalCost),
            NetPresentCost = yearlyCost * Annuity(years),
            CostPerKwh = yearlyKwh > 0 ? yearlyCost / yearlyKwh : null,
        };
        if (baseline is null)
        {
            return alone;
        }

        double saving = baseline.OperatingCost - design.OperatingCost;
        (SizeRange Range, double Amount, double[] Capital)[] spared =
        [
            .. baseline
                .Built.Concat(design.Built.Select(part => part with { Amount = -part.Amount }))
                .Select(part => (part.Range, part.Amount, CapitalByYear(part.Range))),
        ];
        CashFlowYear[] flow = [.. Enumerable.Range(0, years + 1).Select(FlowIn)];
        return alone with
        {
            BaselineYearlyCost = YearlyCostOf(baseline),
            Saving = saving,
            Npv = flow.Sum(year => year.Discounted),
            PaybackYears = flow[0].Net < 0 ? Payback(flow) : null,
            Irr = flow[0].Net < 0 ? Irr(flow) : null,
            CashFlow = [.. flow],
        };

        CashFlowYear FlowIn(int year)
        {
            CashFlowYear gained = new()
            {
                Year = year,
                Capital = spared.Sum(part => part.Amount * part.Capital[year]),
                Upkeep = spared.Sum(part => part.Amount * Upkeep(part.Range, year)),
                Saving = saving * Escalated(Terms.Escalation, year),
            };
            return gained with { Discounted = gained.Net / Math.Pow(1 + rate, year) };
        }
    }

    /// <summary>What a payment of 1 in the first year has risen to. Nothing is paid in year 0.</summary>
    private static double Escalated(double rise, int year) => year == 0 ? 0 : Math.Pow(1 + rise, year - 1);

    private static double? Payback(CashFlowYear[] flow)
    {
        (double sum, double? repaid) = (0, null);
        foreach (CashFlowYear year in flow)
        {
            sum += year.Net;
            repaid = sum < 0 ? null : repaid ?? year.Year - (sum / year.Net);
        }

        return repaid;
    }

    /// <summary>
    /// Replacements can give a cash flow several such rates. The one found lies above the discount rate just when the
    /// net present value is positive.
    /// </summary>
    private double? Irr(CashFlowYear[] flow)
    {
        (double low, double high) = Loses(rate) ? (-0.99, rate) : (rate, 1000);
        return !Loses(low) && Loses(high) ? Bisection.LeastEnough(low, high, Loses, rounds: 60) : null;

        bool Loses(double at) => flow.Sum(year => year.Net / Math.Pow(1 + at, year.Year)) < 0;
    }

    /// <summary>
    /// By year, what is paid for one kW or kWh. A life that ends within a year is renewed then, with interest to the
    /// year's end. What is left of the last life is worth the payments that would remain on a loan over that life.
    /// So with no incentive, the yearly cost is the capital recovery factor's, whatever the project's years are.
    /// </summary>
    private double[] CapitalByYear(SizeRange range)
    {
        double[] paid = new double[years + 1];
        double price = paid[0] = range.NetCapitalCost;
        if (range.LifeYears is { } life)
        {
            double worn = life;
            for (; worn < years - Rounding; worn += life)
            {
                int year = (int)Math.Ceiling(worn - Rounding);
                price = range.ReplacementCost ?? range.CapitalCost;
                paid[year] += price * Math.Pow(1 + rate, year - worn);
            }

            paid[years] -= price * Annuity(worn - years) / Annuity(life);
        }

        return paid;
    }

    private double Upkeep(SizeRange range, int year) =>
        (range.CostPerYear * Escalated(0, year)) + (range.UpkeepPerYear * Escalated(Terms.UpkeepEscalation, year));

    /// <summary>The present value of 1 a year.</summary>
    private double Annuity(double span) => rate < Rounding ? span : (1 - Math.Pow(1 + rate, -span)) / rate;

    private double Levelled(Func<int, double> paidIn) =>
        PresentValue(paidIn) / PresentValue(year => Escalated(0, year));

    private double PresentValue(Func<int, double> paidIn) =>
        Enumerable.Range(0, years + 1).Sum(year => paidIn(year) / Math.Pow(1 + rate, year));
}

/// <summary>The kW and kWh that are built, each with its costs, and the first year's cost of operation.</summary>
internal sealed record Spending((SizeRange Range, double Amount)[] Built, double OperatingCost);
