namespace MicrogridEngine.Tests;

internal static class Agreement
{
    /// <summary>Solves by a method and by <c>milp</c>: both find a checked schedule or neither does, and neither's bound passes the other's cost.</summary>
    public static SolveResult WithMilp(MicrogridCase site, SolveOptions options)
    {
        options = options with { AcSafe = false };
        SolveResult ours = Engine.Solve(site, options), theirs = Engine.Solve(site, options with { Method = "milp" });
        Assert.That(ours.Status, Is.EqualTo(theirs.Status).And.AnyOf(SolveStatus.Optimal, SolveStatus.Infeasible));
        if (ours.Schedule is { } schedule)
        {
            double rounding = 1000 * Formulate(site).NegligibleMoney;
            Assert.That(Engine.Check(site, schedule).Violations, Is.Empty);
            Assert.That(ours.Bound, Is.LessThanOrEqualTo(theirs.Objective!.Value + rounding), $"{options.Method}'s bound");
            Assert.That(theirs.Bound, Is.LessThanOrEqualTo(ours.Objective!.Value + rounding), "milp's bound");
        }

        return ours;
    }

    public static Formulation Formulate(MicrogridCase site) =>
        FormulationBuilder.Build(new CaseTimeline(site, null).Window(0, site.HorizonSteps), OperatingRules.Strict);
}
