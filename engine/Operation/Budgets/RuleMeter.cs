using MicrogridEngine.Model;

namespace MicrogridEngine.Operation;

/// <summary>What a rule per day or per month has come to.</summary>
/// <param name="Period">The day or month of the last step, as <see cref="RuleCalendar"/> numbers it.</param>
/// <param name="Ticks">When that step began.</param>
/// <param name="Before">The sum before that step, for a step that is planned a second time.</param>
/// <param name="After">The sum after it.</param>
internal sealed record RuleMeter(long Period, long Ticks, double Before, double After)
{
    /// <summary>
    /// The window with each rule as the meters leave it. A rule with no meter starts as its case says.
    /// </summary>
    public static MicrogridCase Resume(MicrogridCase window, IReadOnlyDictionary<string, RuleMeter>? meters)
    {
        return window.Rules.IsEmpty ? window : window with { Rules = [.. window.Rules.Select(Resumed)] };

        Rule Resumed(Rule rule) =>
            rule with
            {
                WhileOpen = OpenPeriod.Irreversible,
                SoFar =
                    !rule.IsBudget || meters?.GetValueOrDefault(rule.Name) is not { } meter ? rule.SoFar
                    : meter.Period != new RuleCalendar(window, rule.Per).PeriodAt(0) ? 0
                    : meter.Ticks == new BillingClock(window).Begins(0) ? meter.Before
                    : meter.After,
            };
    }

    /// <summary>By rule, the meters that a step leaves, or null if no rule needs one.</summary>
    public static Dictionary<string, RuleMeter>? AllAfter(RealisedStep realised)
    {
        MicrogridCase step = realised.Commitment.Step;
        return !step.Rules.Any(rule => rule.IsBudget)
            ? null
            : step
                .Rules.Where(rule => rule.IsBudget)
                .ToDictionary(
                    rule => rule.Name,
                    rule => new RuleMeter(
                        new RuleCalendar(step, rule.Per).PeriodAt(0),
                        new BillingClock(step).Begins(0),
                        rule.SoFar,
                        realised.Report.Rules[rule.Name].Sums[0]
                    )
                );
    }

    public bool IsSound() => double.IsFinite(Before + After);
}
