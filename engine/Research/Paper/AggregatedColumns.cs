using MicrogridEngine.Common;
using MicrogridEngine.Interop;
using MicrogridEngine.Learning;
using MicrogridEngine.Methods;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Research;

/// <summary>
/// An iteration's candidates. Aggregated column k is every device's k-th, and a subset of them is a mask of bits.
/// </summary>
internal sealed class AggregatedColumns(
    MasterView view,
    int count,
    SelectionOptions options,
    int seed,
    Deadline deadline
)
{
    private readonly GraphBuilder builder = new(view);
    private readonly ulong[]? everySubset = EverySubset(count, Math.Min(options.Chosen, count), options.Subsets);

    public int Count => count;

    public bool IsComplete { get; set; }

    public SplitMix Random { get; } = new((ulong)seed);

    public Deadline Deadline => deadline;

    public ulong All => (1UL << count) - 1;

    /// <summary>
    /// Each part of an aggregated column joins the master on its own, under its device's convexity row.
    /// </summary>
    public IEnumerable<Pick> PartsOf(ulong subset) =>
        from position in Enumerable.Range(0, count)
        where ((subset >> position) & 1) == 1
        from block in Enumerable.Range(0, view.Decomposer.Blocks.Length)
        let column = view.Decomposer.Blocks[block].CandidateAt(position)
        where column != DeviceColumns.None
        select new Pick(block, column);

    public ulong SubsetOf(int[]? aggregated, string part) =>
        aggregated is not null && Array.TrueForAll(aggregated, position => position >= 0 && position < count)
            ? aggregated.Aggregate(0UL, (subset, position) => subset | (1UL << position))
            : throw new InputException(
                $"{part}: aggregated columns are numbered from 0 to {count - 1}, but it gave "
                    + $"[{string.Join(", ", aggregated ?? [])}]."
            );

    public ulong RandomSubset()
    {
        ulong subset = 0;
        while (ulong.PopCount(subset) < (ulong)Math.Min(options.Chosen, count))
        {
            subset |= 1UL << (int)(count * Random.Uniform());
        }

        return subset;
    }

    /// <summary>The M subsets to score: every one if there are no more, and else different ones at random.</summary>
    public ulong[] DrawSubsets()
    {
        SortedSet<ulong> drawn = [];
        while (everySubset is null && drawn.Count < options.Subsets)
        {
            drawn.Add(RandomSubset());
        }

        return everySubset ?? [.. drawn];
    }

    public GraphBatch Graph(ulong[]? subsets = null) =>
        builder.Build(
            column => true,
            [.. Enumerable.Range(0, count).Select(position => PartsOf(1UL << position))],
            subsets ?? [All],
            isWhole: true
        );

    /// <summary>One graph of the columns in use and these candidates, as the classifier reads it.</summary>
    public GraphBatch GraphOfSolution(IEnumerable<Pick> candidates) =>
        builder.Build(column => column.Weight > 0, [candidates], [1], isWhole: false);

    /// <summary>If the copy cannot be solved, it counts as no change.</summary>
    public Trial Try(ulong subset)
    {
        ILpSolver? solved = view.Master.Try(PartsOf(subset), deadline, out double value);
        double[] duals = view.Padded(view.PastDuals[^1]);
        for (int row = 0; row < duals.Length && solved is not null; row++)
        {
            duals[row] = solved.Duals[view.Decomposer.Blocks.Length + row] / view.RowAt(row).DualScale;
        }

        return new(value * view.MoneyUnit, duals);
    }

    private static ulong[]? EverySubset(int count, int size, int most)
    {
        // Gosper's hack gives the next larger number with as many bits.
        List<ulong> subsets = [];
        for (ulong subset = (1UL << size) - 1; subset < 1UL << count && subsets.Count <= most; )
        {
            subsets.Add(subset);
            ulong lowest = subset & (~subset + 1),
                carried = subset + lowest;
            subset = (((carried ^ subset) >> 2) / lowest) | carried;
        }

        return subsets.Count <= most ? [.. subsets] : null;
    }
}
