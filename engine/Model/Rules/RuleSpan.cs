namespace MicrogridEngine.Model;

/// <summary>The steps of a window over which a rule sums once, and the limits on what they add.</summary>
/// <param name="First">The first of those steps.</param>
/// <param name="End">The step after the last.</param>
/// <param name="PeriodEnd">The step after its day or month, which may lie past the window.</param>
/// <param name="Least">The least that they may add, or minus infinity.</param>
/// <param name="Most">The most, or infinity.</param>
internal readonly record struct RuleSpan(int First, int End, int PeriodEnd, double Least, double Most)
{
    /// <summary>Whether its day or month goes on past the window.</summary>
    public bool IsOpen => PeriodEnd > End;

    /// <summary>Divides a window's steps among a rule's periods.</summary>
    /// <param name="rule">One of the window's rules.</param>
    /// <param name="window">The window.</param>
    /// <param name="steps">Its length in the case's steps.</param>
    /// <param name="entryAt">For a window with coarser values, the entry that holds a step's.</param>
    public static IEnumerable<RuleSpan> AllOf(
        Rule rule,
        MicrogridCase window,
        int steps,
        Func<int, int>? entryAt = null
    )
    {
        RuleCalendar calendar = new(window, rule.Per);
        (bool onlyRises, bool onlyFalls) = rule.IsBudget ? Direction(rule, window) : default;
        for (int first = rule.FirstStep, periodEnd; first < steps; first = periodEnd)
        {
            periodEnd = rule.Per switch
            {
                RulePeriod.Step => first + 1,
                RulePeriod.Horizon => steps,
                _ => calendar.EndOfPeriod(first),
            };
            int end = Math.Min(periodEnd, steps),
                entry = entryAt?.Invoke(first) ?? first;
            double soFar = first == 0 ? rule.SoFar : 0,
                share = (double)(end - first) / (periodEnd - first);

            // A minimum is a maximum of the sum with its sign turned.
            yield return new(
                first,
                end,
                periodEnd,
                0 - Room(rule, -rule.Min?[entry], -soFar, share, onlyFalls),
                Room(rule, rule.Max?[entry], soFar, share, onlyRises)
            );
        }
    }

    /// <summary>What may still be added under a maximum, by some share of the steps that its period has left.</summary>
    private static double Room(Rule rule, double? limit, double soFar, double share, bool onlyRises)
    {
        if (limit is not { } most)
        {
            return double.PositiveInfinity;
        }

        // An overrun that no step can undo was the fault of the steps that made it.
        double room = onlyRises ? Math.Max(most - soFar, Math.Min(most, 0)) : most - soFar;
        return (share == 1, rule.WhileOpen) switch
        {
            (true, _) => room,
            (_, OpenPeriod.AsGiven) => room >= 0 ? room : share * room,
            (_, OpenPeriod.InProportion) => share * room,
            (_, OpenPeriod.Irreversible) when onlyRises => room,
            _ => double.PositiveInfinity,
        };
    }

    /// <summary>Whether no step can lower the sum, and whether none can raise it.</summary>
    private static (bool OnlyRises, bool OnlyFalls) Direction(Rule rule, MicrogridCase window)
    {
        HashSet<string> powers =
        [
            .. rule.Parts.Where(part => part.Metric.Reading == Reading.Power).Select(part => part.Device),
        ];
        if (
            powers.Count > 0
            && window.DevicesAndGrid.Any(device => device.RunsBothWays && powers.Contains(device.Name))
        )
        {
            return default;
        }

        double[] weights =
        [
            .. rule.Terms.Values.SelectMany(weight => weight.IsConstant ? [weight[0]] : weight.Entries),
        ];
        return (weights.Min() >= 0, weights.Max() <= 0);
    }
}
