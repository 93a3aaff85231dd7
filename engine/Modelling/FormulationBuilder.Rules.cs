using MicrogridEngine.Model;

namespace MicrogridEngine.Modelling;

// The rows that sum over devices. Each device publishes what it adds to a quantity, and rules sum those parts.
internal sealed partial class FormulationBuilder
{
    public PublishedQuantities Quantities { get; }

    /// <summary>Whether one of the case's rules sums any of these readings of the device being written.</summary>
    public bool Sums(Reading readings) => (Site.RuleSet.Summed(owners[^1]) & readings) != 0;

    /// <summary>Whether more of any of them could help to keep a rule, so that they must not be overstated.</summary>
    public bool Rewards(Reading readings) => (Site.RuleSet.Rewarded(owners[^1]) & readings) != 0;

    /// <summary>By name, the number of each owner so far.</summary>
    public Dictionary<string, int> OwnerNumbers() =>
        owners.Index().ToDictionary(owner => owner.Item, owner => owner.Index);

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
            rule.In ?? rule.EndsIn ?? Periods.All[^1]
        );
    }

    /// <summary>Puts a price on each unit of a sum.</summary>
    public void Charge(RuleTerm[] sum, double price)
    {
        foreach ((int variable, double coefficient) in Expand(null, sum))
        {
            if (variable == Variable.None)
            {
                offset += price * coefficient;
            }
            else
            {
                At(variable).Cost += price * coefficient;
            }
        }
    }

    private int AddSlack(LinearRule rule, RuleSlack slack)
    {
        double sign = rule.IsLowerBound ? -1 : 1;
        RuleTerm[] excess = Array.ConvertAll(rule.Terms, term => term with { Coefficient = sign * term.Coefficient });

        // Twice as far as the terms can go is a bound that never binds, and so takes no part in the rule's dual.
        double most = slack.Most ?? 2 * Math.Max(0, Most(rule.In, excess) - (sign * rule.Bound));
        return (slack.Price, rule.In) switch
        {
            ({ } price, { } t) => InPeriod(slack.Role, t, most, t.Hours * price),
            ({ } price, null) => Overall(slack.Role, rule.EndsIn?.Index ?? 0, 0, most, price),
            _ => Harmful(Overall(slack.Role, (rule.In ?? rule.EndsIn)?.Index ?? 0, 0, most), slack.Harm),
        };
    }

    /// <summary>A sum in the variables that make it up, with <see cref="Variable.None"/> for its constants.</summary>
    public IEnumerable<Term> Expand(Period? period, RuleTerm[] sum) =>
        from term in sum
        from part in Quantities.Of(term.Quantity, term.In ?? period, term.Owner)
        let duration = (term.In ?? period) is null ? part.Period.Weight * part.Period.Hours : 1
        select new Term(part.Variable, term.Coefficient * duration * part.Amount * part.Factor);
}
