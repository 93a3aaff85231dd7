namespace MicrogridEngine.Modelling;

/// <summary>What the devices add to each quantity. Only what a rule has asked for beforehand is kept.</summary>
internal sealed class PublishedQuantities(int periods)
{
    private readonly Dictionary<Quantity, (double[] Useful, List<Contribution> Parts)> asked = [];
    private readonly Dictionary<(Quantity, bool, bool), ILookup<(int?, int?), Contribution>> lookups = [];

    /// <summary>Says that a rule will sum a quantity in a period, and has no use for more of it than this.</summary>
    public void Ask(Quantity quantity, Period t, double useful = double.PositiveInfinity)
    {
        if (!asked.TryGetValue(quantity, out (double[] Useful, List<Contribution>) entry))
        {
            asked[quantity] = entry = (new double[periods], []);
        }

        entry.Useful[t] = Math.Max(entry.Useful[t], useful);
    }

    /// <summary>The most of a quantity that any rule can use in a period. It is 0 if none asks.</summary>
    public double Useful(Quantity quantity, Period t) =>
        asked.TryGetValue(quantity, out (double[] Useful, List<Contribution>) entry) ? entry.Useful[t] : 0;

    public void Add(Quantity quantity, in Contribution part)
    {
        if (Useful(quantity, part.Period) > 0)
        {
            asked[quantity].Parts.Add(part);
        }
    }

    /// <summary>
    /// The parts of one period and one owner, where null means all. Every device must be written first.
    /// </summary>
    public IEnumerable<Contribution> Of(Quantity quantity, Period? t, int? owner = null)
    {
        if (!lookups.TryGetValue((quantity, t is null, owner is null), out ILookup<(int?, int?), Contribution>? parts))
        {
            lookups[(quantity, t is null, owner is null)] = parts = (
                asked.GetValueOrDefault(quantity).Parts ?? []
            ).ToLookup(part => (t is null ? (int?)null : part.Period.Index, owner is null ? (int?)null : part.Owner));
        }

        return parts[(t?.Index, owner)];
    }
}

/// <summary>
/// One unit of a variable adds <c>Amount * Factor</c> to a quantity; <see cref="Variable.None"/> adds it always. The
/// factor is for a quantity that goes with power, as kg per kWh do with kW.
/// </summary>
internal readonly record struct Contribution(int Owner, Period Period, int Variable, double Amount, double Factor);
