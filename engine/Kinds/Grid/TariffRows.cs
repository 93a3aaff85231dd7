using MicrogridEngine.Model;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>
/// Writes what a tariff adds to the prices of each period's import and export, along one scenario. Each month adds a
/// few variables and long rows. It is an LP, unless a tier falls or a surplus would be worth more in a later month.
/// </summary>
internal sealed class TariffRows
{
    // Shares of a month's energy that differ by less than this are the same.
    private const double Rounding = 1e-9;

    private readonly FormulationBuilder model;
    private readonly Tariff tariff;
    private readonly Period[] path;
    private readonly Exchange exchange;
    private readonly BillingClock clock;
    private readonly BillingMonth[] months;

    // The month that is being written, and the period that its variables are filed under.
    private int index,
        step;

    public TariffRows(FormulationBuilder model, Tariff tariff, Period[] path, Exchange exchange)
    {
        (this.model, this.tariff, this.path, this.exchange, clock) = (model, tariff, path, exchange, new(model.Site));
        months = clock.Months(path[^1].EndStep);
    }

    private BillingMonth Month => months[index];

    private bool HasMinimum => tariff.MinimumPerMonth + tariff.MinimumPerDay + tariff.MinimumPerYear > 0;

    /// <summary>
    /// The prices of a period's import and export, before the tiers, and the least that a further kWh imported can
    /// cost. Under net metering both have the same price, and a surplus is charged back at the month's end.
    /// </summary>
    public static (double Import, double Export, double Lowest) PricesIn(Tariff tariff, int period)
    {
        Span<double> shares = stackalloc double[tariff.Energy.Length];
        tariff.SharesOf(period, shares);
        (double import, double export, double lowest) = (0, 0, 0);
        foreach ((int number, EnergyPeriod energy) in tariff.Energy.Index())
        {
            import += shares[number] * energy.Price[period];
            export += shares[number] * energy.ExportPrice[period];
            lowest +=
                shares[number]
                * energy.Tiers.Aggregate(energy.Price[period], (least, tier) => Math.Min(least, tier.Price));
        }

        return tariff.IsNetMetered ? (import, import, import) : (import, export, lowest);
    }

    public void Write()
    {
        (Affine Kw, Affine Cost)[][] demand =
        [
            .. tariff.DemandCharges.Select(charge => DemandChargeRows.Write(model, charge, path, months, exchange)),
        ];
        Affine[] opening = [.. tariff.OpeningMeter(months[0].Number).Kwh.Select(kwh => (Affine)kwh)];
        List<Affine> year = [];
        double yearShare = 0;
        for (index = 0; index < months.Length; index++)
        {
            (Period Period, double Hours)[] periods =
            [
                .. path.Select(t => (t, Hours: clock.HoursIn(Month, t.FirstStep, t.EndStep)))
                    .Where(part => part.Hours > 0),
            ];
            step = periods[^1].Period;
            Affine cost =
                Affine.Sum(demand.Select(charge => charge[index].Cost))
                + (Month.Share * (tariff.FixedPerMonth + (Month.Days * tariff.FixedPerDay)));
            if (tariff.IsNetMetered || tariff.TierGroups().Any())
            {
                cost += MonthlyEnergyCost(periods, ref opening, demand.Length == 0 ? 0 : demand[0][index].Kw);
            }

            if (HasMinimum)
            {
                Affine bill = cost + Affine.Sum(periods.Select(part => part.Hours * CostPerHour(part.Period))),
                    topUp = TopUp(
                        "minimum",
                        Month.Share * (tariff.MinimumPerMonth + (Month.Days * tariff.MinimumPerDay)),
                        bill
                    );
                year.Add(bill + topUp);
                (cost, yearShare) = (cost + topUp, yearShare + (Month.Share / 12));
                if (Month.Number % 12 == 11 || index == months.Length - 1)
                {
                    cost += TopUp("yearly_minimum", yearShare * tariff.MinimumPerYear, Affine.Sum(year));
                    (year, yearShare) = ([], 0);
                }
            }

            model.AddCost(path[^1].Weight * cost);
        }
    }

    private string Role(string name) =>
        $"month{index}_{name}" + (path[^1].Scenario == 0 ? "" : $"_scenario{path[^1].Scenario}");

    private Affine CostPerHour(Period t)
    {
        (double import, double export, _) = PricesIn(tariff, t);
        return (import * exchange.Import(t)) - (export * exchange.Export(t));
    }

    private Affine TopUp(string name, double minimum, Affine bill) =>
        minimum > 0 ? model.PositivePart(Role(name), step, minimum - bill) : 0;

    /// <summary>
    /// What is settled on the month's totals. <paramref name="opening"/> holds each energy period's kWh as the month
    /// opens, which is negative for a surplus, and is left as the next month opens.
    /// </summary>
    private Affine MonthlyEnergyCost((Period Period, double Hours)[] periods, ref Affine[] opening, Affine billedKw)
    {
        // A month has its own copy of what it takes over, so that only one short row ties it to the month before.
        opening =
        [
            .. opening.Select(
                (kwh, period) =>
                    kwh.Terms.Length == 0 ? kwh : model.Copied(Role($"opening{period}"), periods[0].Period, kwh)
            ),
        ];
        double[] shares = new double[opening.Length];
        List<Affine>[] flows = Array.ConvertAll(opening, kwh => new List<Affine> { kwh });
        foreach ((Period t, double hours) in periods)
        {
            Affine kw = tariff.IsNetMetered ? exchange.Import(t) - exchange.Export(t) : exchange.Import(t);
            tariff.SharesOf(t, shares);
            for (int period = 0; period < shares.Length; period++)
            {
                flows[period].Add(shares[period] * hours * kw);
            }
        }

        // Only the first month opens with energy that is already paid for.
        Affine cost = index > 0 ? 0 : -1 * TierCost(opening, tariff.DemandCharges.FirstOrDefault()?.PeakSoFarKw ?? 0);
        Affine[] used = Array.ConvertAll(flows, Affine.Sum),
            next = Array.ConvertAll(opening, _ => (Affine)0);
        for (int period = 0; period < used.Length && tariff.IsNetMetered; period++)
        {
            // surplus = max(0, -net), and used = net + surplus. The month's own flows already have their price.
            Affine net = used[period],
                surplus = model.PositivePart(Role($"surplus{period}"), step, -1 * net, CouldPayToKeepSurplus(period));
            used[period] = net.Most <= 0 ? 0 : (net + surplus).Within(0, net.Most);
            cost += tariff.Energy[period].Price[0] * (surplus + (opening[period].Most <= 0 ? opening[period] : 0));
            if (surplus.Most > 0 && index < months.Length - 1 && tariff.HeirOf(period, Month.Number) is { } heir)
            {
                next[heir] -= model.Named(Role($"closing{period}"), step, surplus);
            }
        }

        opening = next;
        return cost + TierCost(used, billedKw);
    }

    /// <summary>
    /// Whether it could pay to buy energy now and keep a surplus for a later month, which net metering does not allow.
    /// </summary>
    private bool CouldPayToKeepSurplus(int period)
    {
        double lowest = PricesOf(period).Min();
        bool hasMinimum =
            Math.Max(tariff.MinimumPerMonth + (Month.Days * tariff.MinimumPerDay), tariff.MinimumPerYear / 12)
            > Math.Max(0, tariff.FixedPerMonth + (Month.Days * tariff.FixedPerDay));
        for (int later = index + 1; later < months.Length; later++)
        {
            if (tariff.HeirOf(period, months[later - 1].Number) is not { } heir)
            {
                break;
            }

            if (hasMinimum || PricesOf(period = heir).Max() > lowest)
            {
                return true;
            }
        }

        return lowest < 0;

        IEnumerable<double> PricesOf(int each) =>
            tariff.Energy[each].Tiers.Select(tier => tier.Price).Append(tariff.Energy[each].Price[0]);
    }

    /// <summary>The sum over tiers of <c>(price - price before) * max(0, kWh - limit)</c>.</summary>
    private Affine TierCost(Affine[] used, Affine billedKw)
    {
        Affine cost = 0;
        foreach (int[] all in tariff.TierGroups())
        {
            int[] group = Array.FindAll(all, period => used[period].Most > 0);
            EnergyPeriod first = tariff.Energy[all[0]];
            Affine total = Affine.Sum(group.Select(period => used[period]));
            for (int tier = 0; tier < first.Tiers.Length && group.Length > 0; tier++)
            {
                double[] rises = Array.ConvertAll(group, period => RiseAt(tariff.Energy[period], tier));
                Affine limit =
                    first.Tiers[tier].Above * first.LimitFactor(Month) * (first.HasTiersPerKw ? billedKw : 1);
                string role = Role($"period{all[0]}_tier{tier}");
                if (Array.Exists(rises, rise => rise != 0))
                {
                    Affine above = model.PositivePart(role, step, total - limit, couldPay: rises.Min() < 0);
                    if (rises.Min() < 0 && total.Least < limit.Most && limit.Least < Math.Min(limit.Most, total.Most))
                    {
                        // Where the peak's range is wide, a relaxed binary would give the discount to energy never
                        // used.
                        model.RequireAtLeast(total, above, $"{role}_within_total", step);
                    }

                    cost +=
                        rises.Max() - rises.Min() <= Rounding * rises.Max(Math.Abs)
                            ? rises[0] * above
                            : Shared(role, above, total, limit, [.. group.Select(period => used[period]).Zip(rises)]);
                }
            }
        }

        return cost;

        static double RiseAt(EnergyPeriod energy, int tier) =>
            energy.Tiers[tier].Price - (tier == 0 ? energy.Price[0] : energy.Tiers[tier - 1].Price);
    }

    /// <summary>
    /// The cost of the energy above a limit, where the price rises by more in some periods than in others. Each period
    /// has the share <c>1 - limit / total</c> of its energy above it, which is not linear. So that share may lie
    /// anywhere in its range for each period: a relaxation, whose bound holds.
    /// </summary>
    private Affine Shared(string role, Affine above, Affine total, Affine limit, (Affine Kwh, double Rise)[] periods)
    {
        double least = total.Least > limit.Most ? 1 - (limit.Most / total.Least) : 0,
            most = Math.Max(0, 1 - (limit.Least / total.Most));
        if (most - least <= Rounding)
        {
            return Affine.Sum(periods.Select(period => period.Rise * least * period.Kwh));
        }

        Affine cost = 0;
        foreach ((int number, (Affine all, double rise)) in periods.Index())
        {
            Affine kwh = model.Named($"{role}_kwh{number}", step, all),
                part = model.Reaching($"{role}_part{number}", step, least * kwh.Least, most * kwh.Most);
            model.RequireAtLeast(part, least * kwh, $"{role}_least{number}", step);
            model.RequireAtLeast(most * kwh, part, $"{role}_most{number}", step);
            (cost, above) = (cost + (rise * part), above - part);
        }

        model.Require(above, 0, 0, $"{role}_parts", step);
        return cost;
    }
}
