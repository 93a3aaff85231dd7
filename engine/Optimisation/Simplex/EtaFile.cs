namespace MicrogridEngine.Optimisation;

/// <summary>A sequence of pivots, each with its row, the reciprocal of its value, and the other entries of its column.</summary>
internal sealed class EtaFile
{
    private Pivot[] pivots = new Pivot[64];
    private Entry[] entries = new Entry[1024];
    private int closed;

    public int Count { get; private set; }

    public int Size { get; private set; }

    public bool HasOpenEntries => Size > closed;

    public ReadOnlySpan<Pivot> Pivots => pivots.AsSpan(0, Count);

    public ReadOnlySpan<Entry> EntriesOf(in Pivot pivot) => new(entries, pivot.Start, pivot.Length);

    public void Clear() => (Count, Size, closed) = (0, 0, 0);

    /// <summary>Adds an entry to the pivot that the next <see cref="Close"/> ends.</summary>
    public void Add(int row, double value)
    {
        Kernels.Reserve(ref entries, Size + 1);
        entries[Size++] = new(row, value);
    }

    public void Close(int row, double value)
    {
        Kernels.Reserve(ref pivots, Count + 1);
        pivots[Count++] = new(row, closed, Size - closed, 1 / value);
        closed = Size;
    }

    /// <summary>Eliminates with each pivot in order, from the one given.</summary>
    public void Forward(double[] vector, int first = 0)
    {
        foreach (ref readonly Pivot pivot in Pivots[first..])
        {
            Eliminate(vector, pivot);
        }
    }

    public void Backward(double[] vector)
    {
        ReadOnlySpan<Pivot> all = Pivots;
        for (int index = all.Length - 1; index >= 0; index--)
        {
            Eliminate(vector, all[index]);
        }
    }

    /// <summary>The transpose of <see cref="Forward"/>.</summary>
    public void ForwardTransposed(double[] vector)
    {
        ReadOnlySpan<Pivot> all = Pivots;
        for (int index = all.Length - 1; index >= 0; index--)
        {
            ref readonly Pivot pivot = ref all[index];
            vector[pivot.Row] = (vector[pivot.Row] - Kernels.Dot(vector, EntriesOf(pivot))) * pivot.Reciprocal;
        }
    }

    /// <summary>The transpose of <see cref="Backward"/>.</summary>
    public void BackwardTransposed(double[] vector)
    {
        foreach (ref readonly Pivot pivot in Pivots)
        {
            vector[pivot.Row] = (vector[pivot.Row] - Kernels.Dot(vector, EntriesOf(pivot))) * pivot.Reciprocal;
        }
    }

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]
    private void Eliminate(double[] vector, in Pivot pivot)
    {
        double value = vector[pivot.Row];
        if (Math.Abs(value) > 1e-15)
        {
            vector[pivot.Row] = value *= pivot.Reciprocal;
            Kernels.AddScaled(vector, -value, EntriesOf(pivot));
        }
    }

    internal readonly record struct Pivot(int Row, int Start, int Length, double Reciprocal);
}
