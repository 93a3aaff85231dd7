using System.Globalization;
using MicrogridEngine.Interop;

namespace MicrogridEngine.Optimisation;

/// <summary>Solves one window by the method asked for, and says truly what came of it.</summary>
internal static class HorizonSolver
{
    // Marginal values come after the search, and may run this far past its deadline.
    private const double ValuationSeconds = 0.1;

    public static HorizonOutcome Solve(MicrogridCase window, SolveOptions options, OperatingRules rules, WarmStart? previous, CancellationToken cancellation)
    {
        var deadline = new Deadline(options.TimeLimitSeconds, cancellation);
        Solution? solution = Solution.Find(FormulationBuilder.Build(window, rules), CheckedCost, options, previous, deadline);
        SolveResult result = Describe(window, options, rules, solution);
        if (solution.IsInfeasible)
        {
            solution = LeastHarm.Find(window, rules, options, deadline);
            result = solution is null ? result : Explain(result, Describe(window, options with { RootOnly = false }, rules, solution), options);
        }

        result = result with { Seconds = deadline.ElapsedSeconds, Warnings = [.. Shortfalls(result.Report)] };
        solution = result.Schedule is null ? null : solution;
        var valuation = new Lazy<Valuation>(() => Valuation.Of(window, solution, new Deadline(deadline.RemainingSeconds + ValuationSeconds)));
        return new(options.Prices ? result with { PricesPerKwh = valuation.Value.PricesPerKwh } : result, solution, valuation);

        double? CheckedCost(Formulation model, double[] values) =>
            ScheduleChecker.Check(window, ScheduleReader.Read(window, model, values), rules) is { Violations.IsEmpty: true } report ? report.Objective : null;
    }

    private static SolveResult Describe(MicrogridCase window, SolveOptions options, OperatingRules rules, Solution solution)
    {
        (Formulation? model, Incumbent? incumbent, Proof proof) = solution;
        var result = new SolveResult { Method = proof.Method, Root = proof.Root, Nodes = proof.Nodes, Start = window.Start, StepMinutes = window.StepMinutes };
        if (model is null || incumbent is null || solution.IsInfeasible)
        {
            return result with { Status = SolveStatus.Infeasible, Message = "No schedule exists. Time ran out before the limit at fault was found." };
        }

        double bound = Math.Min(proof.Bound, incumbent.Cost);
        result = result with { Bound = double.IsFinite(bound) ? bound * model.MoneyUnit : null };
        if (options.RootOnly)
        {
            return result with { Status = SolveStatus.Root };
        }

        if (incumbent.Values is not { } values)
        {
            return result with { Status = SolveStatus.NoSchedule, Message = "The solve was stopped before it found a schedule." };
        }

        Schedule schedule = ScheduleReader.Read(window, model, values);
        CheckReport report = ScheduleChecker.Check(window, schedule, rules);
        double difference = Math.Max(0, report.Objective - (bound * model.MoneyUnit));
        double gap = difference <= model.NegligibleMoney ? 0 : difference / Math.Abs(report.Objective);
        return result with
        {
            Status = !report.Violations.IsEmpty ? SolveStatus.Emergency : gap <= options.Gap ? SolveStatus.Optimal : SolveStatus.Feasible,
            Bound = result.Bound is { } proved ? Math.Min(proved, report.Objective) : null,
            Gap = double.IsFinite(gap) ? gap : null,
            Schedule = schedule,
            Report = report,
        };
    }

    private static SolveResult Explain(SolveResult infeasible, SolveResult leastHarmful, SolveOptions options)
    {
        if (leastHarmful is not { Status: SolveStatus.Emergency, Report.Violations: var violations })
        {
            // The case misses only by less than the checker's tolerances, so that plan is a schedule.
            return options.RootOnly ? leastHarmful with { Status = SolveStatus.Root, Schedule = null, Report = null, Gap = null } : leastHarmful;
        }

        int first = violations[0].Step;
        Violation[] unserved = [.. violations.Where(violation => violation.Step == first && violation.Limit == Limits.CriticalLoad)];
        string fault = unserved.Length > 1
            ? string.Create(CultureInfo.InvariantCulture, $"step {first}: {unserved.Sum(load => load.Amount):G6} kW of critical load is not served, at {unserved.Length} loads")
            : violations[0].Describe();
        string others = violations.Length > Math.Max(1, unserved.Length) ? $" It breaks {violations.Length} limits in all." : "";
        string message = $"No schedule exists. In the least harmful plan, {fault.TrimEnd('.')}.{others}";
        return options.Emergency && !options.RootOnly ? leastHarmful with { Message = message, Bound = null, Gap = null } : infeasible with { Message = message };
    }

    private static IEnumerable<string> Shortfalls(CheckReport? report)
    {
        if (report?.ShedKwh > 0)
        {
            yield return string.Create(CultureInfo.InvariantCulture, $"The schedule sheds {report.ShedKwh:G6} kWh of interruptible load.");
        }

        if (report?.VehicleShortfallKwh > 0)
        {
            yield return string.Create(CultureInfo.InvariantCulture, $"Vehicles get {report.VehicleShortfallKwh:G6} kWh less than is due.");
        }
    }
}
