using System.Collections.Immutable;

namespace MicrogridEngine.Model;

/// <summary>A case's rules, with an index of what they ask of each device.</summary>
internal sealed class RuleSet(ImmutableArray<Rule> rules)
{
    public static RuleSet Empty { get; } = new([]);

    public ImmutableArray<Rule> Rules => rules;

    private Dictionary<string, (Reading Summed, Reading Rewarded)> ByDevice => field ??= Index();

    /// <summary>The readings of a device that some rule sums.</summary>
    public Reading Summed(string device) => rules.IsEmpty ? Reading.None : ByDevice.GetValueOrDefault(device).Summed;

    /// <summary>
    /// Those of which more could help to keep some rule. A formulation must not be able to overstate these, as it could
    /// by importing and exporting at once.
    /// </summary>
    public Reading Rewarded(string device) =>
        rules.IsEmpty ? Reading.None : ByDevice.GetValueOrDefault(device).Rewarded;

    private static bool Ever(StepValue weight, Func<double, bool> holds) =>
        weight.IsConstant ? holds(weight[0]) : weight.Entries.IsDefault || weight.Entries.Any(holds);

    private Dictionary<string, (Reading, Reading)> Index()
    {
        Dictionary<string, (Reading Summed, Reading Rewarded)> index = [];
        foreach (Rule rule in rules)
        {
            foreach ((string device, Metric metric, StepValue weight) in rule.Parts)
            {
                bool isRewarded =
                    ((rule.Min is not null || rule.Price < 0) && Ever(weight, value => value > 0))
                    || ((rule.Max is not null || rule.Price > 0) && Ever(weight, value => value < 0));
                (Reading summed, Reading rewarded) = index.GetValueOrDefault(device);
                index[device] = (summed | metric.Reading, isRewarded ? rewarded | metric.Reading : rewarded);
            }
        }

        return index;
    }
}
