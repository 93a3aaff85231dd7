using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// A block's part of the coupling matrix A, stored by row, which turns a solution x into its column A x.
/// </summary>
internal sealed class BlockCoupling
{
    private readonly int[] rows;
    private readonly Entry[][] terms;

    /// <param name="variables">The block's own variables, each with its entries in the master.</param>
    public BlockCoupling(IEnumerable<(int Variable, Entry[] Entries)> variables)
    {
        Dictionary<int, List<Entry>> byRow = [];
        foreach ((int variable, Entry[] entries) in variables)
        {
            foreach (Entry entry in entries)
            {
                byRow.TryAdd(entry.Index, []);
                byRow[entry.Index].Add(new(variable, entry.Value));
            }
        }

        rows = [.. byRow.Keys];
        terms = Array.ConvertAll(rows, row => byRow[row].ToArray());
    }

    /// <summary>Writes the entries of A x that are not zero, and returns their number.</summary>
    public int Write(ReadOnlySpan<double> values, Span<Entry> entries)
    {
        int count = 0;
        for (int index = 0; index < rows.Length; index++)
        {
            entries[count] = new(rows[index], Kernels.Dot(values, terms[index]));
            count += Math.Abs(entries[count].Value) > 1e-12 ? 1 : 0;
        }

        return count;
    }
}
