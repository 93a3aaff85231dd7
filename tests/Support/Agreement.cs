namespace MicrogridEngine.Tests;

internal static class Agreement
{
    /// <summary>
    /// Solves by a method and by <c>milp</c>: both find a checked schedule or neither does, and neither's bound passes
    /// the other's cost.
    /// </summary>
    public static SolveResult WithMilp(MicrogridCase site, SolveOptions options, Method? method = null)
    {
        options = options with { AcSafe = false };
        SolveResult ours = CaseSolver.Solve(site, options, default, method),
            theirs = Engine.Solve(site, options with { Method = "milp" });
        Assert.That(ours.Status, Is.EqualTo(theirs.Status).And.AnyOf(SolveStatus.Optimal, SolveStatus.Infeasible));
        if (ours.Schedule is { } schedule)
        {
            double rounding = 1000 * Formulate(site).NegligibleMoney;
            Assert.That(Engine.Check(site, schedule).Violations, Is.Empty);
            Assert.That(
                ours.Bound,
                Is.LessThanOrEqualTo(theirs.Objective!.Value + rounding),
                $"{options.Method}'s bound"
            );
            Assert.That(theirs.Bound, Is.LessThanOrEqualTo(ours.Objective!.Value + rounding), "milp's bound");
        }

        return ours;
    }

    /// <summary>The method <c>devices</c>, with a sample so small that a small fleet starts from one.</summary>
    public static Method DevicesSampling(int devices, Action<Problem>? onFleet = null) =>
        MethodTable.Find("devices") with
        {
            Run = (problem, options) =>
            {
                if (problem.Model.Fleet is null)
                {
                    return MethodTable.Find("devices").Run(problem, options);
                }

                onFleet?.Invoke(problem);
                return MethodTable.ByDevice(problem, devices);
            },
        };

    public static Formulation Formulate(MicrogridCase site) =>
        SiteFormulation.Build(new CaseTimeline(site, null).Window(0, site.HorizonSteps), OperatingRules.Strict);
}
