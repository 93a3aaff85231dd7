namespace MicrogridEngine.Modelling;

// The rows that sum over devices. Each device publishes what it adds to a quantity, and rules sum those parts.
internal sealed partial class FormulationBuilder
{
    public PublishedQuantities Quantities { get; }

    /// <summary>Adds a variable to a quantity, as a <see cref="Contribution"/>, and returns the variable.</summary>
    public int Publish(Quantity quantity, Period t, int variable, double amount = 1, double factor = 1)
    {
        Quantities.Add(quantity, new(Owner, t, variable, amount, factor));
        return variable;
    }

    /// <summary>The most that a sum can be within its variables' bounds.</summary>
    public double Most(Period? period, RuleTerm[] sum) =>
        Expand(period, sum)
            .Sum(term =>
                term.Coefficient * (term.Coefficient > 0 ? RangeOf(term.Variable).Upper : RangeOf(term.Variable).Lower)
            );

    /// <summary>Writes <c>sum - slack &lt;= bound</c>, or <c>sum + slack &gt;= bound</c>.</summary>
    public void Write(LinearRule rule)
    {
        double bound = rule.Bound;

        // A variable may be in several of the quantities, but a row holds it only once.
        foreach (
            (int variable, double coefficient) in Expand(rule.In, rule.Terms)
                .AggregateBy(term => term.Variable, 0.0, (sum, term) => sum + term.Coefficient)
        )
        {
            if (variable == Variable.None)
            {
                bound -= coefficient;
            }
            else
            {
                Term(coefficient, variable);
            }
        }

        if (rule.Slack is { } slack && (slack.Price is not null || Leniency >= slack.AllowedFrom))
        {
            Term(rule.IsLowerBound ? 1 : -1, AddSlack(rule, slack));
        }

        Between(
            rule.IsLowerBound ? bound : double.NegativeInfinity,
            rule.IsLowerBound ? double.PositiveInfinity : bound,
            rule.Role,
            rule.In ?? Periods.All[^1]
        );
    }

    private int AddSlack(LinearRule rule, RuleSlack slack)
    {
        double sign = rule.IsLowerBound ? -1 : 1;
        RuleTerm[] excess = Array.ConvertAll(rule.Terms, term => term with { Coefficient = sign * term.Coefficient });
        double most = slack.Most ?? Math.Max(0, Most(rule.In, excess) - (sign * rule.Bound));
        return (slack.Price, rule.In) switch
        {
            ({ } price, { } t) => InPeriod(slack.Role, t, most, t.Hours * price),
            ({ } price, null) => Overall(slack.Role, 0, 0, most, price),
            _ => Harmful(Overall(slack.Role, rule.In?.Index ?? 0, 0, most), slack.Harm),
        };
    }

    private IEnumerable<Term> Expand(Period? period, RuleTerm[] sum) =>
        from term in sum
        from part in Quantities.Of(term.Quantity, period, term.Owner)
        let duration = period is null ? part.Period.Weight * part.Period.Hours : 1
        select new Term(part.Variable, term.Coefficient * duration * part.Amount * part.Factor);
}
