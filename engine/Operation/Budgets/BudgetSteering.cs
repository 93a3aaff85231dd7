using System.Collections.Immutable;
using MicrogridEngine.Dispatching;
using MicrogridEngine.LookAhead;

namespace MicrogridEngine.Operation;

/// <summary>
/// Tells a solve that sees only part of a rule's period what the rest of the period would pay for each unit. The price
/// is a little lower up to a pace, and a little higher beyond it, so that the pace is kept wherever costs tie.
/// </summary>
internal static class BudgetSteering
{
    private const double Kink = 0.02;

    /// <summary>A rule by step with the terms of another, which puts a price on them from some step on.</summary>
    public static Rule Of(Rule rule, double price, StepValue pace, int firstStep = 0) =>
        new()
        {
            Name = rule.Name,
            Terms = rule.Terms,
            Steers = true,
            FirstStep = firstStep,
            Price = price - (Kink * Math.Abs(price)),
            Max = pace,
            Penalty = 2 * Kink * Math.Abs(price),
        };

    /// <summary>
    /// The rules for a redispatch of one step. Those that span steps cost what the plan values them at, and their hard
    /// limits hold for what is left.
    /// </summary>
    public static ImmutableArray<Rule> ForRedispatch(Commitment commitment)
    {
        (Plan plan, MicrogridCase step, _) = commitment;
        return
        [
            .. step.Rules.Where(rule =>
                rule.Per == RulePeriod.Step || (rule.IsBudget && (rule.Penalty is null || !plan.IsNew))
            ),
            .. plan.Forecast.Rules.Where(rule => plan.IsNew && rule.Name == CarrierOutlook.BatteriesFirst),
            .. from rule in step.Rules
            where rule.Per != RulePeriod.Step && plan.IsNew
            let price = PlannedPrice(rule)
            where price != 0
            select Of(rule, price, plan.Report!.Rules[rule.Name].Running[0] - rule.SoFar),
        ];

        double PlannedPrice(Rule rule) =>
            (plan.RuleValue?.Invoke(rule.Name) ?? 0)
            + plan.Forecast.Rules.Where(steering =>
                    steering is { Steers: true, FirstStep: 0 } && steering.Name == rule.Name
                )
                .Sum(steering => steering.Price + (steering.Penalty!.Value / 2));
    }
}
