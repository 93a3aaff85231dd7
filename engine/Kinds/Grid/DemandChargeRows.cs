using MicrogridEngine.Model;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>Writes a demand charge as the rise of each month's peak above what is already paid for.</summary>
internal static class DemandChargeRows
{
    /// <summary>
    /// The role of the variable for a peak's rise. Months count from the first in which the charge applies.
    /// </summary>
    public static string RiseRole(DemandCharge charge, int month, int scenario = 0) =>
        $"{Role(charge, scenario)}_rise{month}";

    /// <summary>Writes one scenario, and returns for each month the kW that are billed and what they cost.</summary>
    public static (Affine Kw, Affine Cost)[] Write(
        FormulationBuilder model,
        DemandCharge charge,
        Period[] path,
        BillingMonth[] months,
        Exchange exchange
    )
    {
        model.Price(charge.DearestPerKw / (path[^1].EndStep * model.Site.StepHours));
        string role = Role(charge, path[^1].Scenario);
        Affine[] peaks = Peaks(model, charge, path, months, exchange);
        BillingClock clock = new(model.Site);
        int at = 0;
        return [.. months.Select(Billed)];

        (Affine, Affine) Billed(BillingMonth month, int index)
        {
            // The months come in order, so the search for each one's first period goes on from the last.
            at = Array.FindIndex(path, at, t => clock.Begins(t.EndStep) > month.From);
            int step = path[at];
            Affine kw = Highest(
                model,
                $"{role}_billed{index}",
                step,
                [
                    peaks[index],
                    .. charge
                        .RatchetSources(index, months[0].Number, months.Length)
                        .Distinct()
                        .Select(source =>
                            charge.Ratchet!.Share * (source < 0 ? charge.PastPeakKw(source) : peaks[source])
                        ),
                ]
            );
            return (
                kw,
                BillingMonth.IsAmong(month.Number, charge.Months)
                    ? Cost(kw) - Cost(index == 0 ? charge.PeakSoFarKw : 0)
                    : 0
            );

            // per kW * kW + sum over tiers of (price - price before) * max(0, kW - limit)
            Affine Cost(Affine billed) =>
                (charge.PerKw * billed)
                + Affine.Sum(
                    charge.Tiers.Select(
                        (tier, number) =>
                            tier.Price - (number == 0 ? charge.PerKw : charge.Tiers[number - 1].Price)
                                is var rise
                                    and not 0
                                ? rise
                                    * model.PositivePart(
                                        $"{role}_month{index}_tier{number}",
                                        step,
                                        billed - tier.Above,
                                        rise < 0
                                    )
                                : 0
                    )
                );
        }
    }

    /// <summary>By month, a variable that is held above the mean import of every interval that counts.</summary>
    private static Affine[] Peaks(
        FormulationBuilder model,
        DemandCharge charge,
        Period[] path,
        BillingMonth[] months,
        Exchange exchange
    )
    {
        Affine[] peaks = [.. months.Select((_, index) => (Affine)(index == 0 ? charge.PeakSoFarKw : 0))];
        string role = Role(charge, path[^1].Scenario);
        string firstInStep = $"{role}_interval0";
        int[] endedIn = new int[exchange.Imports.Length];
        foreach (
            (int index, IGrouping<int, DemandInterval> month) in DemandInterval
                .AllOf(charge, model.Site, path)
                .GroupBy(interval => interval.Month)
                .Index()
        )
        {
            double paidKw = month.First().PaidKw,
                mostRise = month.Max(interval => interval.MeanOf(exchange.ImportBoundsKw)) - paidKw;
            if (mostRise <= 0)
            {
                continue;
            }

            int rise = model.Overall(
                RiseRole(charge, index, path[^1].Scenario),
                month.First().Shares[0].Step,
                0,
                mostRise
            );
            foreach (DemandInterval interval in month)
            {
                // past kW + sum over t of share[t] * import[t] <= paid kW + rise
                foreach (
                    (int t, double share) in interval.Shares.Where(part => exchange.Imports[part.Step] != Variable.None)
                )
                {
                    model.Term(share, exchange.Imports[t]);
                }

                int last = interval.Shares[^1].Step;
                string name = endedIn[last]++ is > 0 and var earlier ? $"{role}_interval{earlier}" : firstInStep;
                model.Term(-1, rise).AtMost(paidKw - interval.PastKw, name, last);
            }

            peaks[month.Key - months[0].Number] =
                paidKw + Affine.Of(rise, RiseAt(exchange.LeastKw), RiseAt(exchange.MostKw));

            double RiseAt(double[] kw) => Math.Max(0, month.Max(interval => interval.MeanOf(kw)) - paidKw);
        }

        return peaks;
    }

    /// <summary>
    /// An amount that is held above all of some others. Those that cannot be the highest are left out.
    /// </summary>
    private static Affine Highest(FormulationBuilder model, string role, int step, Affine[] amounts)
    {
        Affine surest = amounts.MaxBy(amount => amount.Least)!;
        amounts = [surest, .. amounts.Where(amount => !ReferenceEquals(amount, surest) && amount.Most > surest.Least)];
        if (amounts.Length == 1)
        {
            return surest;
        }

        Affine highest = model.Reaching(role, step, surest.Least, amounts.Max(amount => amount.Most));
        foreach ((int index, Affine amount) in amounts.Index())
        {
            model.RequireAtLeast(highest, amount, $"{role}_floor{index}", step);
        }

        return highest;
    }

    /// <summary>The charge's field without brackets, since roles are names in an exported model.</summary>
    private static string Role(DemandCharge charge, int scenario) =>
        string.Concat(charge.Field!.Where(letter => letter is not ('[' or ']')))
        + (scenario == 0 ? "" : $"_scenario{scenario}");
}
