using MicrogridEngine.Interop;

namespace MicrogridEngine.Tests.Modelling;

/// <summary>Solves a case of three periods over any table of periods, and under further rules.</summary>
internal static class Formulated
{
    public static MicrogridCase Window(string fields) => new CaseTimeline(CaseText.Parse(fields), null).Window(0, 3);

    /// <summary>Periods that follow one another.</summary>
    public static PeriodTable Chain(double stepHours, int[] steps, double[] weights) =>
        new(stepHours, steps.Select((count, row) => (count, weights[row], 0, row == 0 ? (int?)null : row - 1)));

    public static (double Cost, Schedule Schedule) Solve(
        MicrogridCase window,
        PeriodTable periods,
        params LinearRule[] rules
    )
    {
        Formulation natural = SiteFormulation.Write(new(window, periods, OperatingRules.Strict, Leniency.None), rules);
        SolveOptions options = new() { Method = "milp", Gap = 1e-9 };
        Solution solution = new MethodRunner(MethodTable.Find(options.Method), options, Deadline.Never).Solve(natural);
        Formulation model = solution.Model!;
        return (model.MoneyUnit * model.CostOf(solution.Values), ScheduleReader.Read(window, model, solution.Values!));
    }
}
