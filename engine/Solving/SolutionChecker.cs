using MicrogridEngine.Checking;
using MicrogridEngine.Model;
using MicrogridEngine.Modelling;
using MicrogridEngine.Sites;

namespace MicrogridEngine.Solving;

/// <summary>
/// Passes a window's solutions to the independent checker. It remembers the last report, because the last solution
/// checked is often the one returned.
/// </summary>
internal sealed class SolutionChecker(MicrogridCase window, OperatingRules rules)
{
    private (double[] Values, Schedule Schedule, CheckReport Report)? last;

    /// <summary>A solution's cost in money, or null if it breaks a rule.</summary>
    public double? CostOf(Formulation model, double[] values) =>
        Check(model, values).Report is { Violations.IsEmpty: true } report ? report.Objective : null;

    /// <summary>
    /// An emergency plan's cost in money, without the penalty for the critical load that it cannot serve.
    /// </summary>
    public double? CostBesideHarm(Formulation model, double[] values) =>
        Check(model, values).Report.Costs.Where(cost => cost.Key != CostCategories.Unserved).Sum(cost => cost.Value);

    /// <summary>
    /// Reads a solution as a schedule and checks it. The array must not change afterwards, since it is remembered by
    /// reference.
    /// </summary>
    public (Schedule Schedule, CheckReport Report) Check(Formulation model, double[] values)
    {
        if (last?.Values != values)
        {
            // A large fleet's schedule takes most of the solve's memory, so the old one is released before the new one
            // is made.
            last = null;
            Schedule schedule = ScheduleReader.Read(window, model, values);
            last = (values, schedule, ScheduleChecker.Check(window, schedule, rules));
        }

        return (last.Value.Schedule, last.Value.Report);
    }
}
