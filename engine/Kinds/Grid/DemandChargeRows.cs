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

    /// <summary>
    /// Writes one scenario, given each period's import: its variable, if it has one, and the most that it can be.
    /// </summary>
    public static void Write(
        FormulationBuilder model,
        DemandCharge charge,
        Period[] path,
        int[] import,
        double[] mostImportKw
    )
    {
        Period end = path[^1];
        model.Price(charge.PerKw / (end.EndStep * model.Site.StepHours));
        string role = Role(charge, end.Scenario);
        int[] endedIn = new int[import.Length];
        foreach (
            (int index, IGrouping<int, DemandInterval> month) in DemandInterval
                .AllOf(charge, model.Site, path)
                .GroupBy(interval => interval.Month)
                .Index()
        )
        {
            double paidKw = month.First().PaidKw,
                mostRise = month.Max(interval => interval.MeanOf(mostImportKw)) - paidKw;
            if (mostRise <= 0)
            {
                continue;
            }

            int rise = model.Overall(
                RiseRole(charge, index, end.Scenario),
                month.First().Shares[0].Step,
                0,
                mostRise,
                end.Weight * charge.PerKw
            );
            foreach (DemandInterval interval in month)
            {
                // past kW + sum over t of share[t] * import[t] <= paid kW + rise
                foreach ((int t, double share) in interval.Shares.Where(part => import[part.Step] != Variable.None))
                {
                    model.Term(share, import[t]);
                }

                int last = interval.Shares[^1].Step;
                model.Term(-1, rise).AtMost(paidKw - interval.PastKw, $"{role}_interval{endedIn[last]++}", last);
            }
        }
    }

    /// <summary>The charge's field without brackets, since roles are names in an exported model.</summary>
    private static string Role(DemandCharge charge, int scenario) =>
        string.Concat(charge.Field!.Where(letter => letter is not ('[' or ']')))
        + (scenario == 0 ? "" : $"_scenario{scenario}");
}
