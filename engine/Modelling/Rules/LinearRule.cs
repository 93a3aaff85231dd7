namespace MicrogridEngine.Modelling;

/// <summary>
/// A row over the devices' quantities: <c>sum of coefficient * quantity &lt;= Bound</c>. It holds in the period
/// <c>In</c>. If that is null it holds over the horizon, and each period counts by its hours and its weight.
/// </summary>
internal sealed record LinearRule(string Role, Period? In, RuleTerm[] Terms, double Bound)
{
    /// <summary>Whether the sum must be at least the bound instead.</summary>
    public bool IsLowerBound { get; init; }

    /// <summary>For a rule over several periods, the last of them, if that is not the horizon's.</summary>
    public Period? EndsIn { get; init; }

    /// <summary>How the rule may be missed. With none it is hard, even in an emergency.</summary>
    public RuleSlack? Slack { get; init; }
}

/// <summary>
/// A quantity of one owner or, with none, of the whole site. With a period of its own, it counts there alone, and by
/// its coefficient alone.
/// </summary>
internal readonly record struct RuleTerm(
    Quantity Quantity,
    double Coefficient = 1,
    int? Owner = null,
    Period? In = null
);

/// <summary>The variable by which a rule may be missed, up to <c>Most</c> or else without limit.</summary>
internal sealed record RuleSlack(string Role, double? Most = null)
{
    /// <summary>
    /// Makes the rule soft, at this price for each unit missed. In one period, that is for each hour.
    /// </summary>
    public double? Price { get; init; }

    /// <summary>For a hard rule, how bad each unit missed is in an emergency.</summary>
    public double Harm { get; init; }

    /// <summary>For a hard rule, the first kind of emergency in which it gives way.</summary>
    public Leniency AllowedFrom { get; init; } = Leniency.BreakLimits;
}
