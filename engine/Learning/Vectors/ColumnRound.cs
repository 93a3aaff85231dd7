using System.Runtime.CompilerServices;
using static MicrogridEngine.Learning.Kernel;

namespace MicrogridEngine.Learning;

/// <summary>
/// Takes one tile of columns through a whole round while it is in the cache: its edges, its update, and its part in the
/// hubs' sums. The edges are spread into a dense tile, as a master's columns touch a large share of its rows.
/// </summary>
internal sealed unsafe class ColumnRound<T>(PackedNetwork network, Dense<T> dense)
    where T : struct, ILanes<T>
{
    private readonly int _width = network.Layout.Width;
    private readonly AlignedBuffer _edges = new(),
        _shares = new(),
        _terms = new(),
        _line = new(),
        _zeros = new(),
        _message = new(),
        _sent = new();

    /// <summary>
    /// Writes the columns' new embeddings to <paramref name="after"/>, and adds them to <paramref name="sums"/>.
    /// </summary>
    [MethodImpl(Hot)]
    public void Run(
        GraphBatch batch,
        int first,
        int count,
        HubRound<T> hubs,
        Matrix before,
        Matrix after,
        HubSums<T> sums
    )
    {
        PackedNetwork.Update update = hubs.Weights.Column;
        Matrix edges = Spread(batch, first, count),
            shares = edges;
        Matrix message = _message.Reserve(2 * _width, Tile),
            sent = _sent.Reserve(Tile, network.SumStride);
        if (update.Phi is { } phi)
        {
            shares = Scores(hubs, hubs.Weights.ToColumns, hubs.ToColumns, before, edges);
            AttentionKernels<T>.SoftmaxDown(shares, sums.Hubs);
            dense.OnTile(phi.Own, before, message);
            dense.Multiply(_width, Tile, sums.Hubs, hubs.Sent, shares, message, message, relu: true);
        }
        else
        {
            Average(hubs, edges, message);
        }

        dense.OnTile(update.Psi.Own, before, after);
        dense.OnTile(update.Psi.Other, message, after, relu: true, after);
        if (network.IsDfi)
        {
            SendWithSquares(hubs, after, count, edges, message, sent, sums);
            return;
        }

        if (update.Phi is not null)
        {
            shares = Scores(hubs, hubs.Weights.ToHubs, hubs.ToHubs, after, edges);
            AttentionKernels<T>.SoftmaxAlong(shares, sums);
        }

        Transpose(after, _width, count, sent);
        sums.Add(dense, shares, sent, count, 0, sums.Hubs);
    }

    /// <summary>By hub, the columns' edges: their values for attention, and otherwise 1 or 0.</summary>
    [MethodImpl(Hot)]
    private Matrix Spread(GraphBatch batch, int first, int count)
    {
        bool hasValues = network.Layout.HasAttention;
        int rows = batch.RowCount;
        Matrix edges = _edges.Reserve(rows + 1, Tile);
        new Span<float>(edges.Start, (rows + 1) * Tile).Fill(hasValues ? AttentionKernels<T>.NoEdge : 0);
        for (int lane = 0; lane < count; lane++)
        {
            int start = batch.EdgeStart[first + lane],
                length = batch.EdgeStart[first + lane + 1] - start;
            ReadOnlySpan<int> edgeRows = batch.EdgeRow.AsSpan(start, length);
            ReadOnlySpan<float> values = batch.EdgeValue.AsSpan(start, edgeRows.Length);
            float* column = edges.Start + lane;
            for (int edge = 0; edge < edgeRows.Length; edge++)
            {
                uint row = (uint)edgeRows[edge];
                ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(row, (uint)rows);
                column[(nuint)row * Tile] = hasValues ? values[edge] : 1;
            }

            if (batch.ObjectiveEdge[first + lane] is not 0 and float cost)
            {
                edges[rows][lane] = hasValues ? cost : 1;
            }
        }

        return edges;
    }

    [MethodImpl(Hot)]
    private Matrix Scores(
        HubRound<T> hubs,
        PackedNetwork.Attention[] links,
        Matrix hubTerms,
        Matrix columns,
        Matrix edges
    )
    {
        Matrix scores = _shares.Reserve(hubs.Rows + 1, Tile),
            terms = _terms.Reserve(network.Layout.AttentionWidth, Tile);
        for (int kind = 0; kind < links.Length; kind++)
        {
            PackedNetwork.Attention link = links[kind];
            float* parts = (link.ColumnTerm is null ? _zeros : _line).Reserve(1, Tile).Start;
            if (link.ColumnTerm is not null)
            {
                dense.OnTile(link.ColumnTerm, columns, terms);
                if (link.Edge.Length == 0)
                {
                    AttentionKernels<T>.SumTanh(terms, link.Out, parts);
                }
                else
                {
                    AttentionKernels<T>.SumLines(terms, link.Out, PackedNetwork.Attention.Leak, parts);
                }
            }

            (int first, int count) = hubs.Range(kind);
            AttentionKernels<T>.Scores(
                link,
                terms,
                parts,
                hubTerms.From(first),
                count,
                edges.From(first),
                scores.From(first)
            );
        }

        return scores;
    }

    /// <summary>The columns' messages in mw and dfi.</summary>
    [MethodImpl(Hot)]
    private void Average(HubRound<T> hubs, Matrix edges, Matrix message)
    {
        bool withPairs = network.IsDfi;
        dense.Multiply(
            withPairs ? 2 * _width : _width,
            Tile,
            hubs.Rows + 1,
            hubs.Sent,
            edges,
            new(_zeros.Reserve(1, Tile).Start, 0),
            message
        );
        for (int lane = 0; lane < Tile; lane += T.Count)
        {
            T count = default;
            for (int hub = 0; hub <= hubs.Rows; hub++)
            {
                count += T.Load(edges[hub] + lane);
            }

            T scale = T.All(1) / T.Max(T.All(1), count);
            for (int unit = 0; unit < _width; unit++)
            {
                T sum = T.Load(message[unit] + lane);
                T.Store(
                    message[unit] + lane,
                    withPairs
                        ? LaneMath<T>.MeanWithPairs(sum, T.Load(message[_width + unit] + lane), count)
                        : sum * scale
                );
            }
        }
    }

    /// <summary>In dfi, each kind of hub has its own map of the columns, and sums its squares too.</summary>
    [MethodImpl(Hot)]
    private void SendWithSquares(
        HubRound<T> hubs,
        Matrix columns,
        int count,
        Matrix edges,
        Matrix scratch,
        Matrix sent,
        HubSums<T> sums
    )
    {
        int stride = network.Stride;
        for (int kind = 0; kind < 2; kind++)
        {
            dense.OnTile(hubs.Weights.Hubs[kind].Message!, columns, scratch);
            Transpose(scratch, _width, count, sent);
            for (int column = 0; column < count; column++)
            {
                for (float* value = sent[column], end = value + stride; value < end; value += T.Count)
                {
                    T.Store(value + stride, T.Load(value) * T.Load(value));
                }
            }

            (int first, int hubCount) = hubs.Range(kind);
            sums.Add(dense, edges, sent, count, first, hubCount);
        }
    }
}
