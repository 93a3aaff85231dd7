namespace MicrogridEngine.Numerics;

/// <summary>
/// The changes of a basis since it was factored, in product form. Each row's entries are also chained, from the latest
/// back to the row's last pivot. A unit vector gains at most one entry from each update, so its transposed solve
/// follows a few chains.
/// </summary>
internal sealed class BasisUpdates
{
    public const int Most = 100;

    private const int None = -1;

    private readonly EtaFile etas = new();

    // By update, the chain of its pivot's row as it then was, and the dot product of its column with the vector being
    // solved.
    private int[] chainBefore = new int[Most];
    private double[] products = new double[Most];
    private int[] chainOfRow = [];
    private Link[] links = new Link[1024];

    public int Count => etas.Count;

    public int Size => etas.Size;

    public void Clear(int rows)
    {
        etas.Clear();
        Kernels.Reserve(ref chainOfRow, rows);
        chainOfRow.AsSpan(0, rows).Fill(None);
    }

    public void Add(int row, double pivot, ReadOnlySpan<Entry> solved)
    {
        (int update, int size, int[] chains) = (Count, Size, chainOfRow);
        Kernels.Reserve(ref links, size + solved.Length);
        Kernels.Reserve(ref chainBefore, update + 1);
        Kernels.Reserve(ref products, update + 1);
        foreach (ref readonly Entry entry in solved)
        {
            if (entry.Index != row)
            {
                etas.Add(entry.Index, entry.Value);
                links[size] = new(chains[entry.Index], update, entry.Value);
                chains[entry.Index] = size++;
            }
        }

        etas.Close(row, pivot);
        (chainBefore[update], chains[row]) = (chains[row], None);
    }

    public void Solve(double[] vector) => etas.Forward(vector);

    public void SolveTransposed(double[] vector)
    {
        ReadOnlySpan<EtaFile.Pivot> pivots = etas.Pivots;
        for (int update = pivots.Length - 1; update >= 0; update--)
        {
            ref readonly EtaFile.Pivot pivot = ref pivots[update];
            vector[pivot.Row] = (vector[pivot.Row] - Kernels.Dot(vector, etas.EntriesOf(pivot))) * pivot.Reciprocal;
        }
    }

    /// <summary>The same for a row's unit vector, written into one that is all zero.</summary>
    public void SolveTransposed(int row, double[] vector)
    {
        ReadOnlySpan<EtaFile.Pivot> pivots = etas.Pivots;
        products.AsSpan(0, pivots.Length).Clear();
        Follow(chainOfRow[row], vector[row] = 1);
        for (int update = pivots.Length - 1; update >= 0; update--)
        {
            ref readonly EtaFile.Pivot pivot = ref pivots[update];
            if ((vector[pivot.Row] = (vector[pivot.Row] - products[update]) * pivot.Reciprocal) is not 0 and var value)
            {
                Follow(chainBefore[update], value);
            }
        }
    }

    private void Follow(int chain, double value)
    {
        for (; chain != None; chain = links[chain].Earlier)
        {
            products[links[chain].Update] += value * links[chain].Value;
        }
    }

    private readonly record struct Link(int Earlier, int Update, double Value);
}
