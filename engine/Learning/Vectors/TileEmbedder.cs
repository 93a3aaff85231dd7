using System.Runtime.CompilerServices;
using static MicrogridEngine.Learning.Kernel;

namespace MicrogridEngine.Learning;

/// <summary>Turns the features of up to a tile of vertices into their first embeddings.</summary>
internal sealed unsafe class TileEmbedder<T>(GnnLayout layout, Dense<T> dense)
    where T : struct, ILanes<T>
{
    private const int Orders = 3;

    private readonly AlignedBuffer _features = new(),
        _orders = new(),
        _hidden = new(),
        _scores = new(),
        _tile = new();

    [MethodImpl(Hot)]
    public void ToTile(PackedNetwork.Embedding embedding, float[] features, int first, int count, Matrix output)
    {
        Matrix read = _features.Reserve(embedding.Features.Length, Tile);
        int stored = embedding.StoredFeatures;
        for (int line = 0; line < embedding.Features.Length; line++)
        {
            float* lanes = read[line];
            for (
                int lane = 0, place = (first * stored) + embedding.Features[line];
                lane < Tile;
                lane++, place += stored
            )
            {
                lanes[lane] = lane < count ? features[place] : 0;
            }
        }

        if (embedding.Order is null)
        {
            dense.OnTile(embedding.Layer, read, output, relu: true);
        }
        else
        {
            BlendCrosses(embedding, Crosses(embedding.Layer, read), output);
        }
    }

    public void ToLines(PackedNetwork.Embedding embedding, float[] features, int count, Matrix output)
    {
        Matrix tile = _tile.Reserve(layout.Width, Tile);
        for (int first = 0; first < count; first += Tile)
        {
            ToTile(embedding, features, first, Math.Min(Tile, count - first), tile);
            Transpose(tile, layout.Width, Math.Min(Tile, count - first), output.From(first));
        }
    }

    /// <summary>Three tiles: the sums of the products of one, two and three features' vectors.</summary>
    [MethodImpl(Hot)]
    private Matrix Crosses(Layer vectors, Matrix features)
    {
        int width = layout.Width;
        Matrix orders = _orders.Reserve(Orders * width, Tile);
        for (int unit = 0; unit < width; unit++)
        {
            for (int lane = 0; lane < Tile; lane += T.Count)
            {
                T singles = default,
                    pairs = default,
                    triples = default;
                for (int feature = 0; feature < vectors.Inputs; feature++)
                {
                    T value = T.Load(features[feature] + lane) * T.All(vectors.ByInput[feature][unit]);
                    triples = T.MultiplyAdd(pairs, value, triples);
                    pairs = T.MultiplyAdd(singles, value, pairs);
                    singles += value;
                }

                T.Store(orders[unit] + lane, singles);
                T.Store(orders[width + unit] + lane, pairs);
                T.Store(orders[(2 * width) + unit] + lane, triples);
            }
        }

        return orders;
    }

    [MethodImpl(Hot)]
    private void BlendCrosses(PackedNetwork.Embedding embedding, Matrix orders, Matrix output)
    {
        int width = layout.Width;
        Matrix hidden = _hidden.Reserve(layout.AttentionWidth, Tile),
            shares = _scores.Reserve(Orders, Tile);
        for (int order = 0; order < Orders; order++)
        {
            dense.OnTile(embedding.Order!, orders.From(order * width), hidden);
            AttentionKernels<T>.SumTanh(hidden, embedding.Out, shares[order]);
        }

        AttentionKernels<T>.SoftmaxDown(shares, Orders);
        for (int unit = 0; unit < width; unit++)
        {
            for (int lane = 0; lane < Tile; lane += T.Count)
            {
                T blend = default;
                for (int order = 0; order < Orders; order++)
                {
                    blend = T.MultiplyAdd(
                        T.Load(shares[order] + lane),
                        T.Load(orders[(order * width) + unit] + lane),
                        blend
                    );
                }

                T.Store(output[unit] + lane, blend);
            }
        }
    }
}
