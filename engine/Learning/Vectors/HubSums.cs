using System.Runtime.CompilerServices;
using static MicrogridEngine.Learning.Kernel;

namespace MicrogridEngine.Learning;

/// <summary>
/// What each hub has gathered from some columns: the largest score, the total of the shares below it, and the sum that
/// they weight. Two of these merge exactly, so each group of columns is summed once for all the graphs that have it.
/// Without attention every share is 1.
/// </summary>
internal sealed unsafe class HubSums<T>
    where T : struct, ILanes<T>
{
    private readonly AlignedBuffer _byHub = new(),
        _sums = new();
    private Matrix _lines;

    public int Hubs { get; private set; }

    public Matrix Sums { get; private set; }

    public float* Maxima => _lines[0];

    /// <summary>Room for the maxima of a tile that is about to be added.</summary>
    public float* TileMaxima => _lines[1];

    private float* Totals => _lines[2];

    private float* Scales => _lines[3];

    public void Clear(int hubs, int stride)
    {
        Hubs = hubs;
        _lines = _byHub.Reserve(4, Padded(hubs));
        Sums = _sums.Reserve(hubs, stride);
        new Span<float>(Maxima, 2 * _lines.Stride).Fill(AttentionKernels<T>.LeastMaximum);
        new Span<float>(Totals, _lines.Stride).Clear();
        new Span<float>(Sums.Start, hubs * stride).Clear();
    }

    /// <summary>Adds a tile of columns.</summary>
    /// <param name="dense">The matrix product.</param>
    /// <param name="shares">By hub, each column's share.</param>
    /// <param name="terms">By column, what it sends.</param>
    /// <param name="count">The columns in the tile.</param>
    /// <param name="first">The first hub to add to.</param>
    /// <param name="hubs">How many hubs to add to.</param>
    [MethodImpl(Hot)]
    public void Add(Dense<T> dense, Matrix shares, Matrix terms, int count, int first, int hubs)
    {
        dense.Multiply(hubs, Sums.Stride, count, shares.From(first), terms, Sums.From(first), Sums.From(first));
        float* totals = Totals;
        for (int hub = first; hub < first + hubs; hub++)
        {
            T total = T.Load(shares[hub]);
            for (int lane = T.Count; lane < Tile; lane += T.Count)
            {
                total += T.Load(shares[hub] + lane);
            }

            totals[hub] += T.Sum(total);
        }
    }

    /// <summary>Makes each maximum at least the one given, and shrinks what was gathered to match.</summary>
    [MethodImpl(Hot)]
    public void RaiseMaxima(float* maxima)
    {
        float* scales = Scales;
        for (int hub = 0; hub < Hubs; hub += T.Count)
        {
            T old = T.Load(Maxima + hub),
                most = T.Max(old, T.Load(maxima + hub)),
                scale = LaneMath<T>.Exp(old - most);
            T.Store(Maxima + hub, most);
            T.Store(scales + hub, scale);
            T.Store(Totals + hub, T.Load(Totals + hub) * scale);
        }

        Matrix sums = Sums;
        for (int hub = 0; hub < Hubs; hub++)
        {
            T scale = T.All(scales[hub]);
            for (float* sum = sums[hub], end = sum + sums.Stride; sum < end; sum += T.Count)
            {
                T.Store(sum, T.Load(sum) * scale);
            }
        }
    }

    /// <summary>Adds what was gathered from other columns, which is only read.</summary>
    [MethodImpl(Hot)]
    public void Merge(HubSums<T> other)
    {
        RaiseMaxima(other.Maxima);
        float* scales = Scales;
        for (int hub = 0; hub < Hubs; hub += T.Count)
        {
            T scale = LaneMath<T>.Exp(T.Load(other.Maxima + hub) - T.Load(Maxima + hub));
            T.Store(scales + hub, scale);
            T.Store(Totals + hub, T.MultiplyAdd(T.Load(other.Totals + hub), scale, T.Load(Totals + hub)));
        }

        Matrix sums = Sums,
            added = other.Sums;
        for (int hub = 0; hub < Hubs; hub++)
        {
            T scale = T.All(scales[hub]);
            for (
                float* sum = sums[hub], term = added[hub], end = sum + sums.Stride;
                sum < end;
                sum += T.Count, term += T.Count
            )
            {
                T.Store(sum, T.MultiplyAdd(T.Load(term), scale, T.Load(sum)));
            }
        }
    }

    /// <summary>Turns the sums into the hubs' messages, in place.</summary>
    [MethodImpl(Hot)]
    public Matrix ToMessages(bool withPairs)
    {
        Matrix sums = Sums;
        int length = withPairs ? sums.Stride / 2 : sums.Stride;
        for (int hub = 0; hub < Hubs; hub++)
        {
            // The largest share is 1, so a total below that means that there are no neighbours.
            T total = T.All(Totals[hub]),
                scale = T.All(1 / float.MaxNative(1, Totals[hub]));
            for (float* sum = sums[hub], end = sum + length; sum < end; sum += T.Count)
            {
                T.Store(
                    sum,
                    withPairs
                        ? LaneMath<T>.MeanWithPairs(T.Load(sum), T.Load(sum + length), total)
                        : T.Load(sum) * scale
                );
            }
        }

        return sums;
    }
}
