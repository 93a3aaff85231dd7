using System.Runtime.InteropServices;
using MicrogridEngine.Interop;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// One step of all scenarios, as a block whose columns are patterns: the statuses of the generators in that step. It
/// keeps the leaves of a tree over those statuses, which together cover every pattern that could still matter. A leaf
/// is priced under a cut only when that is needed, and only once.
/// </summary>
/// <param name="step">The step.</param>
/// <param name="statuses">The shared variables that are its statuses, in the order in which to branch on them.</param>
/// <param name="choices">The master's choice for each.</param>
/// <param name="cuts">The cuts so far, each with its row in the master. The list only grows.</param>
internal sealed class PatternBlock(int step, int[] statuses, int[] choices, List<(ScenarioCut Cut, int Row)> cuts)
    : IBlock
{
    // About the arithmetic of pricing one leaf in a bundle of scenarios.
    private const int WorkPerValue = 20_000;

    private readonly List<Leaf> leaves = [new([.. statuses.Select(_ => Domain.Either)], null)];
    private readonly Domain[] allowed = new Domain[statuses.Length];
    private readonly double[] statusCosts = new double[statuses.Length];
    private readonly List<(int Cut, double Weight)> active = [];
    private readonly List<Candidate> candidates = [];
    private Entry[][] entries = [];
    private BlockCoupling coupling = new([]);
    private Deadline deadline = Deadline.Never;
    private double bound;

    public long Work { get; private set; }

    public bool IsUnfinished => false;

    public Span<Candidate> Candidates => CollectionsMarshal.AsSpan(candidates);

    /// <summary>
    /// Prepares for a new master, given by shared variable its entries in the rows that are not cuts.
    /// </summary>
    public void Begin(List<Entry>[] entriesOf)
    {
        entries = Array.ConvertAll(statuses, status => entriesOf[status].ToArray());
        coupling = new(entries.Index());
        leaves.ForEach(leaf => leaf.IsHeld = false);
        Work = 0;
    }

    /// <summary>What the step adds to a cut under a commitment or, with none, the least that it can.</summary>
    public double ValueOf(ScenarioCut cut, bool[]? commitment, Deadline deadline)
    {
        Domain[] domains = Array.ConvertAll(statuses, status => commitment is null ? Domain.Either
            : commitment[status] ? Domain.On
            : Domain.Off);
        int index = cuts.FindIndex(entry => entry.Cut == cut);
        this.deadline = deadline;
        return index >= 0 && leaves.Find(leaf => leaf.Domains.AsSpan().SequenceEqual(domains)) is { } known
            ? OwnValue(known, index)
            : cut.InStep(step, statuses, domains, deadline);
    }

    /// <summary>Drops for good the leaves that were last priced this far above the cheapest.</summary>
    public void Drop(double rise)
    {
        foreach (Leaf leaf in leaves)
        {
            leaf.IsLive &= leaf.PricedCost - bound < rise;
        }
    }

    public void Restrict(ReadOnlySpan<Domain> domains)
    {
        for (int status = 0; status < choices.Length; status++)
        {
            allowed[status] = domains[choices[status]];
        }
    }

    public double Price(ReadOnlySpan<double> duals, double tolerance, Deadline deadline)
    {
        this.deadline = deadline;
        active.Clear();
        for (int cut = 0; cut < cuts.Count; cut++)
        {
            if (duals[cuts[cut].Row] > 0)
            {
                active.Add((cut, duals[cuts[cut].Row] / cuts[cut].Cut.Unit));
            }
        }

        for (int status = 0; status < statusCosts.Length; status++)
        {
            statusCosts[status] = -Kernels.Dot(duals, entries[status]);
        }

        leaves.ForEach(Reprice);

        // The cheapest leaf is made exact, or split, until it is one pattern.
        Leaf best;
        while (
            double.IsFinite((best = leaves.MinBy(leaf => leaf.PricedCost)!).PricedCost)
            && !IsColumn(best)
            && !deadline.HasPassed
        )
        {
            Refine(best);
        }

        candidates.Clear();
        for (int leaf = 0; leaf < leaves.Count; leaf++)
        {
            if (!leaves[leaf].IsHeld && double.IsFinite(leaves[leaf].PricedCost) && IsColumn(leaves[leaf]))
            {
                candidates.Add(new(leaf, leaves[leaf].PricedCost));
            }
        }

        return bound = best.PricedCost;
    }

    public void BoundChoices(Span<double> riseIfOff, Span<double> riseIfOn)
    {
        for (int status = 0; status < choices.Length; status++)
        {
            double ifOff = double.PositiveInfinity,
                ifOn = double.PositiveInfinity;
            foreach (Leaf leaf in leaves)
            {
                ifOff = leaf.Domains[status] == Domain.On ? ifOff : Math.Min(ifOff, leaf.PricedCost);
                ifOn = leaf.Domains[status] == Domain.Off ? ifOn : Math.Min(ifOn, leaf.PricedCost);
            }

            (riseIfOff[choices[status]], riseIfOn[choices[status]]) = (ifOff - bound, ifOn - bound);
        }
    }

    public (double Cost, int Count) Take(int column, Span<Entry> entries)
    {
        Leaf leaf = leaves[column];
        leaf.IsHeld = true;
        int count = coupling.Write(Array.ConvertAll(leaf.Domains, domain => domain == Domain.On ? 1.0 : 0), entries);
        foreach ((int index, (ScenarioCut cut, int row)) in cuts.Index())
        {
            entries[count] = new(row, (cut.Centres[step] - OwnValue(leaf, index)) / cut.Unit);
            count += Math.Abs(entries[count].Value) > 1e-12 && double.IsFinite(entries[count].Value) ? 1 : 0;
        }

        return (0, count);
    }

    public void Release(int column) => leaves[column].IsHeld = false;

    public bool Allows(int column) => IsAllowed(leaves[column]);

    public void Tally(int column, double weight, Span<double> off, Span<double> on)
    {
        for (int status = 0; status < choices.Length; status++)
        {
            (leaves[column].Domains[status] == Domain.On ? on : off)[choices[status]] += weight;
        }
    }

    public void AddTo(int column, double weight, Span<double> values)
    {
        for (int status = 0; status < statuses.Length; status++)
        {
            values[statuses[status]] += leaves[column].Domains[status] == Domain.On ? weight : 0;
        }
    }

    private static bool IsColumn(Leaf leaf) => leaf is { IsExact: true, IsFeasible: true };

    private bool IsAllowed(Leaf leaf)
    {
        for (int status = 0; status < allowed.Length; status++)
        {
            if ((leaf.Domains[status] & allowed[status]) == Domain.Empty)
            {
                return false;
            }
        }

        return leaf.IsLive;
    }

    /// <summary>
    /// Bounds a leaf at the last duals. A value that it lacks is its nearest ancestor's, if one has it.
    /// </summary>
    private void Reprice(Leaf leaf)
    {
        (leaf.PricedCost, leaf.IsExact) = (IsAllowed(leaf) ? 0 : double.PositiveInfinity, true);
        for (int index = 0; index < active.Count && double.IsFinite(leaf.PricedCost); index++)
        {
            (int cut, double weight) = active[index];
            Leaf? known = leaf;
            while (known is not null && !known.Has(cut))
            {
                known = known.Parent;
            }

            leaf.IsExact &= known is null || known == leaf;
            leaf.PricedCost += weight * ((known?.Values[cut] ?? OwnValue(leaf, cut)) - cuts[cut].Cut.Centres[step]);
        }

        for (int status = 0; status < statusCosts.Length; status++)
        {
            Domain domain = leaf.Domains[status] & allowed[status];
            leaf.PricedCost +=
                domain == Domain.On || (domain == Domain.Either && statusCosts[status] < 0) ? statusCosts[status] : 0;
        }

        Work += 10 * (active.Count + statusCosts.Length);
    }

    private void Refine(Leaf leaf)
    {
        int free = Array.IndexOf(leaf.Domains, Domain.Either);
        if (!leaf.IsExact)
        {
            active.ForEach(entry => OwnValue(leaf, entry.Cut));
        }
        else if (free < 0)
        {
            // Some scenario whose cuts have no weight just now may have no dispatch under this pattern.
            for (int cut = 0; cut < cuts.Count; cut++)
            {
                OwnValue(leaf, cut);
            }

            leaf.IsFeasible = true;
        }
        else
        {
            leaf.IsLive = false;
            foreach (Domain side in (ReadOnlySpan<Domain>)[Domain.On, Domain.Off])
            {
                leaves.Add(new([.. leaf.Domains[..free], side, .. leaf.Domains[(free + 1)..]], leaf));
                Reprice(leaves[^1]);
            }
        }

        Reprice(leaf);
    }

    private double OwnValue(Leaf leaf, int cut)
    {
        while (leaf.Values.Count <= cut)
        {
            leaf.Values.Add(double.NaN);
        }

        if (double.IsNaN(leaf.Values[cut]))
        {
            leaf.Values[cut] = leaf.IsImpossible
                ? double.PositiveInfinity
                : cuts[cut].Cut.InStep(step, statuses, leaf.Domains, deadline);
            leaf.IsImpossible = double.IsPositiveInfinity(leaf.Values[cut]);
            leaf.IsLive &= !leaf.IsImpossible;
            Work += WorkPerValue;
        }

        return leaf.Values[cut];
    }

    /// <summary>The patterns within some domains.</summary>
    private sealed class Leaf(Domain[] domains, Leaf? parent)
    {
        public Domain[] Domains => domains;

        public Leaf? Parent => parent;

        /// <summary>By cut, the least that they add to it, or NaN if that has not been needed.</summary>
        public List<double> Values { get; } = [];

        /// <summary>False once it is split, impossible or too dear.</summary>
        public bool IsLive { get; set; } = true;

        /// <summary>Whether some scenario has no dispatch under any of them.</summary>
        public bool IsImpossible { get; set; }

        /// <summary>Whether it is one pattern, which has been tried in every scenario.</summary>
        public bool IsFeasible { get; set; }

        public bool IsHeld { get; set; }

        public double PricedCost { get; set; }

        /// <summary>Whether that cost rests on no ancestor's value.</summary>
        public bool IsExact { get; set; }

        public bool Has(int cut) => cut < Values.Count && !double.IsNaN(Values[cut]);
    }
}
