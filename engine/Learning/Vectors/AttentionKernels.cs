using System.Runtime.CompilerServices;
using static MicrogridEngine.Learning.Kernel;

namespace MicrogridEngine.Learning;

/// <summary>Scores and softmaxes on tiles that have a line for each hub.</summary>
internal static unsafe class AttentionKernels<T>
    where T : struct, ILanes<T>
{
    /// <summary>The value of an edge that is not there.</summary>
    public const float NoEdge = 1e30f;

    /// <summary>
    /// A softmax starts from this maximum, so that missing edges lie far below it even where there are no others.
    /// </summary>
    public const float LeastMaximum = -1e29f;

    /// <summary>
    /// The exponents of (28) and (29). With u the column's and the edge's terms and v the hub's, LeakyReLU(u + v) is
    /// 0.2 u + v + 0.8 max(u, -v). Only the maximum needs both ends, so an edge costs three instructions for each unit.
    /// </summary>
    /// <param name="link">The attention's weights.</param>
    /// <param name="columnTerms">A tile of each column's terms.</param>
    /// <param name="columnParts">What each column alone adds to its scores.</param>
    /// <param name="hubTerms">By hub, its terms negated, and after them what it alone adds.</param>
    /// <param name="hubs">How many lines there are.</param>
    /// <param name="edges">The edges' values.</param>
    /// <param name="scores">The result.</param>
    [MethodImpl(Hot)]
    public static void Scores(
        PackedNetwork.Attention link,
        Matrix columnTerms,
        float* columnParts,
        Matrix hubTerms,
        int hubs,
        Matrix edges,
        Matrix scores
    )
    {
        nint units = link.Edge.Length,
            part = link.Out.Length;
        T slope = T.All(link.EdgeSlope),
            noEdge = T.All(NoEdge),
            noScore = T.All(-NoEdge);
        fixed (
            float* edgeWeights = link.Edge,
                bent = link.Bent
        )
        {
            for (int hub = 0; hub < hubs; hub++)
            {
                float* bends = hubTerms[hub],
                    values = edges[hub],
                    target = scores[hub];
                for (int lane = 0; lane < Tile; lane += 2 * T.Count)
                {
                    T leftEdge = T.Load(values + lane),
                        rightEdge = T.Load(values + lane + T.Count),
                        hubPart = T.All(bends[part]);
                    T left = T.MultiplyAdd(leftEdge, slope, T.Load(columnParts + lane) + hubPart);
                    T right = T.MultiplyAdd(rightEdge, slope, T.Load(columnParts + lane + T.Count) + hubPart);
                    float* terms = columnTerms.Start + lane;
                    for (nint unit = 0; unit < units; unit++, terms += Tile)
                    {
                        T weight = T.All(edgeWeights[unit]),
                            bend = T.All(bends[unit]),
                            output = T.All(bent[unit]);
                        left = T.MultiplyAdd(T.Max(bend, T.MultiplyAdd(leftEdge, weight, T.Load(terms))), output, left);
                        right = T.MultiplyAdd(
                            T.Max(bend, T.MultiplyAdd(rightEdge, weight, T.Load(terms + T.Count))),
                            output,
                            right
                        );
                    }

                    T.Store(target + lane, T.IfLess(leftEdge, noEdge, left, noScore));
                    T.Store(target + lane + T.Count, T.IfLess(rightEdge, noEdge, right, noScore));
                }
            }
        }
    }

    /// <summary>A weighted sum of a tile's lines, times a factor.</summary>
    [MethodImpl(Hot)]
    public static void SumLines(Matrix tile, float[] weights, float factor, float* sums)
    {
        for (int lane = 0; lane < Tile; lane += T.Count)
        {
            T sum = default;
            for (int line = 0; line < weights.Length; line++)
            {
                sum = T.MultiplyAdd(T.Load(tile[line] + lane), T.All(weights[line]), sum);
            }

            T.Store(sums + lane, sum * T.All(factor));
        }
    }

    /// <summary>Replaces a tile by its tanh, and gives a weighted sum of the lines.</summary>
    public static void SumTanh(Matrix tile, float[] weights, float* sums)
    {
        Tanh(tile.Start, weights.Length * Tile);
        SumLines(tile, weights, 1, sums);
    }

    [MethodImpl(Hot)]
    public static void Tanh(float* values, int count)
    {
        for (int lane = 0; lane < count; lane += T.Count)
        {
            T.Store(values + lane, LaneMath<T>.Tanh(T.Load(values + lane)));
        }
    }

    /// <summary>Replaces each lane by its softmax over the lines, or by zeros if it has no edges.</summary>
    [MethodImpl(Hot)]
    public static void SoftmaxDown(Matrix scores, int lines)
    {
        for (int lane = 0; lane < Tile; lane += T.Count)
        {
            float* first = scores.Start + lane,
                end = scores[lines];
            T most = T.All(LeastMaximum),
                total = default;
            for (float* score = first; score < end; score += Tile)
            {
                most = T.Max(most, T.Load(score));
            }

            for (float* score = first; score < end; score += Tile)
            {
                T share = LaneMath<T>.Exp(T.Load(score) - most);
                T.Store(score, share);
                total += share;
            }

            T scale = T.All(1) / T.Max(T.All(1), total);
            for (float* score = first; score < end; score += Tile)
            {
                T.Store(score, T.Load(score) * scale);
            }
        }
    }

    /// <summary>
    /// Takes a tile of columns into each hub's running softmax: raises its maximum if need be, and replaces the scores
    /// by exp(score - maximum).
    /// </summary>
    [MethodImpl(Hot)]
    public static void SoftmaxAlong(Matrix scores, HubSums<T> sums)
    {
        float* maxima = sums.TileMaxima;
        for (int hub = 0; hub < sums.Hubs; hub++)
        {
            T most = T.Load(scores[hub]);
            for (int lane = T.Count; lane < Tile; lane += T.Count)
            {
                most = T.Max(most, T.Load(scores[hub] + lane));
            }

            maxima[hub] = T.Largest(most);
        }

        sums.RaiseMaxima(maxima);
        for (int hub = 0; hub < sums.Hubs; hub++)
        {
            T most = T.All(sums.Maxima[hub]);
            for (float* score = scores[hub], end = score + Tile; score < end; score += T.Count)
            {
                T.Store(score, LaneMath<T>.Exp(T.Load(score) - most));
            }
        }
    }
}
