using System.Collections.Immutable;
using MicrogridEngine.Model;

namespace MicrogridEngine.Checking;

/// <summary>
/// The one bill, which serves the checker, closed loop and studies. A window is charged what it adds to the months'
/// bills, so the bills of consecutive windows add up to that of the whole.
/// </summary>
internal sealed class Billing
{
    private readonly Tariff tariff;
    private readonly ImmutableArray<double> gridKw;
    private readonly BillingClock clock;
    private readonly BillingMonth[] months;
    private readonly DemandReading[] demand;
    private EnergyMeter meter;

    // What the year's minimum had added to the bills before the window.
    private double yearTopUp;

    private Billing(Tariff tariff, MicrogridCase window, ImmutableArray<double> gridKw)
    {
        (this.tariff, this.gridKw, clock) = (tariff, gridKw, new(window));
        months = clock.Months(window.HorizonSteps);
        meter = tariff.OpeningMeter(months[0].Number);
        yearTopUp = TopUp(tariff.MinimumPerYear, meter.YearShare, meter.YearCost);
        demand =
        [
            .. tariff.DemandCharges.Select(charge => DemandReading.Of(charge, window, gridKw, meter.MonthShare > 0)),
        ];
    }

    /// <summary>
    /// Bills the power imported in each step of a window, whose grid is a market. Export is negative.
    /// </summary>
    public static Bill Of(MicrogridCase window, ImmutableArray<double> gridKw) =>
        Of(((MarketGrid)window.Grid!).Billed, window, gridKw);

    /// <summary>The same under a tariff that has been cut to the window.</summary>
    public static Bill Of(Tariff tariff, MicrogridCase window, ImmutableArray<double> gridKw)
    {
        Billing billing = new(tariff, window, gridKw);
        ImmutableArray<BillMonth> months = [.. billing.months.Select(billing.Close)];
        return new()
        {
            Months = months,
            Peaks = [.. billing.demand.SelectMany(reading => reading.Peaks)],
            Meter = billing.meter,

            // A redispatch across a month's end has each charge once for each month.
            DemandMeters = billing
                .demand.DistinctBy(reading => reading.Peaks[0].Charge)
                .ToDictionary(reading => reading.Peaks[0].Charge, reading => reading.Meter),
        };
    }

    /// <summary>The cost of the stretch from one amount to another, each part at the price of its tier.</summary>
    public static double Tiered(double price, ImmutableArray<Tier> tiers, double from, double to, double unit = 1)
    {
        double cost = 0;
        foreach (Tier tier in tiers)
        {
            double limit = Math.Min(Math.Max(unit * tier.Above, from), to);
            (cost, from, price) = (cost + (price * (limit - from)), limit, tier.Price);
        }

        return cost + (price * (to - from));
    }

    /// <summary>A minimum is due in proportion to the time that has been metered.</summary>
    private static double TopUp(double minimum, double share, double cost) =>
        minimum > 0 ? Math.Max(0, (minimum * share) - cost) : 0;

    private BillMonth Close(BillingMonth month, int index)
    {
        EnergyMeter before = meter.In(month.Number, tariff);
        double[] kwh = [.. before.Kwh];
        BillMonth bill = ReadSteps(month, kwh);
        string? name = BillingClock.NameOf(month.Number);
        ImmutableArray<DemandPeak> peaks =
        [
            .. demand.SelectMany(reading => reading.Peaks.Where(peak => peak.Month == name)),
        ];
        double energy =
                bill.Energy
                + MonthlyEnergyCost(kwh, month, peaks.IsEmpty ? 0 : peaks[0].BilledKw)
                - MonthlyEnergyCost(before.Kwh, month, index == 0 && demand.Length > 0 ? demand[0].OpeningKw : 0),
            charges = peaks.Sum(peak => peak.Cost),
            standing = month.Share * (tariff.FixedPerMonth + (month.Days * tariff.FixedPerDay)),
            cost = energy + charges + standing,
            least = tariff.MinimumPerMonth + (month.Days * tariff.MinimumPerDay),
            topUp =
                TopUp(least, before.MonthShare + month.Share, before.MonthCost + cost)
                - TopUp(least, before.MonthShare, before.MonthCost);
        meter = new(
            month.Number,
            kwh,
            before.MonthShare + month.Share,
            before.MonthCost + cost,
            before.YearShare + (month.Share / 12),
            before.YearCost + cost + topUp
        );

        // What a year falls short by goes on its last bill.
        if (month.Number % 12 == 11 || index == months.Length - 1)
        {
            topUp += TopUp(tariff.MinimumPerYear, meter.YearShare, meter.YearCost) - yearTopUp;
            yearTopUp = 0;
        }

        return bill with
        {
            Month = name,
            Share = month.Share,
            SurplusKwh = kwh.Sum(net => Math.Max(0, -net)),
            Energy = energy,
            Demand = charges,
            Fixed = standing,
            Minimum = topUp,
            Peaks = peaks,
        };
    }

    /// <summary>
    /// Adds a month's steps to the kWh of each period, and prices what net billing settles step by step.
    /// </summary>
    private BillMonth ReadSteps(BillingMonth month, double[] kwh)
    {
        double[] shares = new double[kwh.Length];
        double importKwh = 0,
            exportKwh = 0,
            peakKw = 0,
            cost = 0;
        foreach ((int step, double hours) in clock.StepsIn(month))
        {
            double kw = gridKw[step];
            importKwh += hours * Math.Max(0, kw);
            exportKwh += hours * Math.Max(0, -kw);
            peakKw = Math.Max(peakKw, kw);
            tariff.SharesOf(step, shares);
            for (int period = 0; period < shares.Length; period++)
            {
                EnergyPeriod energy = tariff.Energy[period];
                double part = shares[period] * hours * kw;
                kwh[period] += tariff.IsNetMetered || kw > 0 ? part : 0;
                cost += tariff.IsNetMetered ? 0 : part * (kw > 0 ? energy.Price[step] : energy.ExportPrice[step]);
            }
        }

        return new()
        {
            ImportKwh = importKwh,
            ExportKwh = exportKwh,
            PeakKw = peakKw,
            Energy = cost,
        };
    }

    /// <summary>
    /// What is settled on a month's totals: net metering's energy, and what the tiers add to the prices.
    /// </summary>
    private double MonthlyEnergyCost(double[] kwh, BillingMonth month, double billedKw)
    {
        double[] used = Array.ConvertAll(kwh, net => Math.Max(0, net));
        double cost = tariff.IsNetMetered
            ? used.Select((each, period) => each * tariff.Energy[period].Price[0]).Sum()
            : 0;
        foreach (int[] group in tariff.TierGroups())
        {
            // Each period has its share of every tier.
            double total = group.Sum(period => used[period]);
            foreach (int period in group.Where(period => used[period] > 0))
            {
                EnergyPeriod energy = tariff.Energy[period];
                double unit = energy.LimitFactor(month) * (energy.HasTiersPerKw ? billedKw : 1);
                cost +=
                    used[period] * ((Tiered(energy.Price[0], energy.Tiers, 0, total, unit) / total) - energy.Price[0]);
            }
        }

        return cost;
    }
}
