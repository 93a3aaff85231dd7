using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using MicrogridEngine.Interop;
using MicrogridEngine.Methods;
using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Research;

/// <summary>
/// One device as a block. In a round it may be priced several times, and keeps a candidate from each.
/// </summary>
internal sealed class DeviceBlock : IBlock
{
    private readonly DeviceProgram device;
    private readonly IDevicePricer pricer;
    private readonly DeviceColumns columns;
    private readonly (int Own, int Choice)[] binaries;

    // For each of the device's own variables, its entries in the master.
    private readonly Entry[][] entriesOf;
    private readonly BlockCoupling coupling;
    private readonly double[] ownCosts;
    private readonly double[] costs;
    private readonly double[] best;
    private readonly double[] other;
    private readonly Domain[] domains;
    private readonly int[] movable;
    private readonly double[] regrets;
    private readonly List<Candidate> candidates = [];
    private readonly List<int> byPosition = [];
    private bool hasSolution;

    public DeviceBlock(
        DeviceProgram device,
        IDevicePricer pricer,
        Entry[][] entriesOf,
        Choice[] choices,
        IReadOnlyDictionary<int, int> choiceOf
    )
    {
        (this.device, this.pricer, this.entriesOf) = (device, pricer, entriesOf);
        int size = device.Variables.Length;
        binaries =
        [
            .. device
                .Variables.Index()
                .Where(own => choiceOf.ContainsKey(own.Item))
                .Select(own => (own.Index, choiceOf[own.Item])),
        ];
        columns = new(
            device,
            Array.ConvertAll(device.Variables, variable =>
                choiceOf.TryGetValue(variable, out int choice) && choices[choice].IsMode
            )
        );
        coupling = new(entriesOf.Index());
        ownCosts = Array.ConvertAll(device.Variables, variable => device.Model.Variables[variable].Cost);
        (costs, best, other, domains) = (
            new double[size],
            new double[size],
            new double[size],
            [.. Enumerable.Repeat(Domain.Either, size)]
        );
        movable = [.. Enumerable.Range(0, size).Where(own => entriesOf[own].Length > 0)];
        regrets = new double[movable.Length];
    }

    public long Work { get; private set; }

    public bool IsUnfinished { get; private set; }

    /// <summary>Whether the next pricing adds to this round's candidates, rather than beginning a round.</summary>
    public bool IsRoundOpen { get; set; }

    public Span<Candidate> Candidates
    {
        get
        {
            candidates.RemoveAll(candidate => columns.IsHeld(candidate.Column));
            return CollectionsMarshal.AsSpan(candidates);
        }
    }

    /// <summary>
    /// The column from the round's pricing with this number, or <see cref="DeviceColumns.None"/> if that gave nothing
    /// new.
    /// </summary>
    public int CandidateAt(int position) => byPosition[position];

    public void Restrict(ReadOnlySpan<Domain> domains)
    {
        foreach ((int own, int choice) in binaries)
        {
            this.domains[own] = domains[choice];
        }
    }

    public double Price(ReadOnlySpan<double> duals, double tolerance, Deadline deadline)
    {
        if (!IsRoundOpen)
        {
            columns.Sweep();
            candidates.Clear();
            byPosition.Clear();
        }

        for (int own = 0; own < costs.Length; own++)
        {
            costs[own] = ownCosts[own] - Kernels.Dot(duals, entriesOf[own]);
        }

        Work += (long)pricer.Effort * costs.Length;
        (hasSolution, double bound) = pricer.Solve(costs, domains, best, deadline);
        IsUnfinished = double.IsNegativeInfinity(bound);
        byPosition.Add(DeviceColumns.None);
        _ = hasSolution && Offer(best);
        return bound;
    }

    /// <summary>
    /// If the last pricing gave nothing new, looks for the next best column at its duals: in the pricer's pool, and
    /// then among the best with one variable pushed to its other bound, trying first those whose own cost of that is
    /// least.
    /// </summary>
    public void EnsureCandidate(int poolSize, Deadline deadline)
    {
        if (
            !hasSolution
            || byPosition[^1] != DeviceColumns.None
            || pricer.Pool(costs, domains, poolSize, deadline).Any(values => Offer(values))
        )
        {
            return;
        }

        movable.AsSpan().Sort();
        for (int index = 0; index < movable.Length; index++)
        {
            regrets[index] = Math.Abs(costs[movable[index]]);
        }

        regrets.AsSpan().Sort(movable.AsSpan());
        double push = 1 + (4 * TensorPrimitives.SumOfMagnitudes<double>(costs));
        foreach (int own in movable)
        {
            double cost = costs[own];
            costs[own] = best[own] > 0.5 ? push : -push;
            Work += (long)pricer.Effort * costs.Length;
            bool isSolved = domains[own] == Domain.Either && pricer.Solve(costs, domains, other, deadline).HasSolution;
            costs[own] = cost;
            if ((isSolved && Offer(other)) || deadline.HasPassed)
            {
                return;
            }
        }
    }

    /// <summary>Adds the entries of the last pricing's best solution, by index of the master.</summary>
    public void AddBest(double[] activity)
    {
        for (int own = 0; own < best.Length && hasSolution; own++)
        {
            Kernels.AddScaled(activity, best[own], entriesOf[own]);
        }
    }

    // This block gives no bounds for fixing choices. The rises stay at zero, which is always valid.
    public void BoundChoices(Span<double> riseIfOff, Span<double> riseIfOn) { }

    public (double Cost, int Count) Take(int column, Span<Entry> entries)
    {
        columns.SetHeld(column, true);
        ReadOnlySpan<double> values = columns.ValuesOf(column);
        return (TensorPrimitives.Dot<double>(ownCosts, values), coupling.Write(values, entries));
    }

    public void Release(int column) => columns.SetHeld(column, false);

    public bool Allows(int column)
    {
        ReadOnlySpan<Domain> needs = columns.NeedsOf(column);
        foreach ((int own, _) in binaries)
        {
            if ((needs[own] & domains[own]) == Domain.Empty)
            {
                return false;
            }
        }

        return true;
    }

    public void Tally(int column, double weight, Span<double> off, Span<double> on)
    {
        ReadOnlySpan<Domain> needs = columns.NeedsOf(column);
        foreach ((int own, int choice) in binaries)
        {
            off[choice] += needs[own] == Domain.Off ? weight : 0;
            on[choice] += needs[own] == Domain.On ? weight : 0;
        }
    }

    public void AddTo(int column, double weight, Span<double> values)
    {
        ReadOnlySpan<double> own = columns.ValuesOf(column);
        for (int index = 0; index < own.Length; index++)
        {
            values[device.Variables[index]] += weight * own[index];
        }
    }

    private bool Offer(ReadOnlySpan<double> values)
    {
        int column = byPosition[^1] = columns.Add(values);
        if (column != DeviceColumns.None)
        {
            candidates.Add(new(column, TensorPrimitives.Dot<double>(costs, columns.ValuesOf(column))));
        }

        return column != DeviceColumns.None;
    }
}
