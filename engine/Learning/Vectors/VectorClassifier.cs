using System.Runtime.CompilerServices;
using static MicrogridEngine.Learning.Kernel;

namespace MicrogridEngine.Learning;

/// <summary>
/// The cmp network on vectors. Its one graph has only the basic columns and the candidates, which is too little to
/// share among threads.
/// </summary>
internal sealed unsafe class VectorClassifier<T>(GnnWeights weights, IMatrixProduct? product) : IColumnClassifier
    where T : struct, ILanes<T>
{
    private readonly Dense<T> _dense = new(product);
    private readonly TileEmbedder<T> _embedder = new(weights.Layout, new(product));
    private readonly int _stride = Padded(weights.Layout.Width);
    private readonly PackedNetwork.Embedding _columnEmbedding = new(weights, GnnLayout.Column),
        _rowEmbedding = new(weights, GnnLayout.Row);
    private readonly PackedNetwork.Head _head = new(weights, GnnLayout.Column);
    private readonly (ClassifierPhase Rows, ClassifierPhase Columns)[] _rounds =
    [
        .. Enumerable
            .Range(0, weights.Layout.Rounds)
            .Select(round =>
                (
                    new ClassifierPhase(weights, $"round.{round}.row"),
                    new ClassifierPhase(weights, $"round.{round}.column")
                )
            ),
    ];

    private readonly AlignedBuffer _columns = new(),
        _rows = new(),
        _own = new(),
        _sent = new(),
        _sums = new(),
        _logits = new();

    public void Classify(GraphBatch batch, Span<float> probabilities)
    {
        Matrix columns = _columns.Reserve(batch.ColumnCount, _stride),
            rows = _rows.Reserve(batch.RowCount, _stride);
        _embedder.ToLines(_columnEmbedding, batch.ColumnFeatures, batch.ColumnCount, columns);
        _embedder.ToLines(_rowEmbedding, batch.RowFeatures, batch.RowCount, rows);
        foreach ((ClassifierPhase toRows, ClassifierPhase toColumns) in _rounds)
        {
            Update(batch, toRows, rows, columns, toRows: true);
            Update(batch, toColumns, columns, rows, toRows: false);
        }

        int first = batch.GroupStart[1],
            count = batch.ColumnCount - first;
        float* logits = _logits.Reserve(1, Padded(count)).Start;
        HeadKernel<T>.Logits(_dense, _head, count, columns.From(first), _own.Reserve(count, _stride), logits);
        HeadKernel<T>.Activate(logits, count, GnnArchitecture.Cmp);
        new Span<float>(logits, count).CopyTo(probabilities);
        GC.KeepAlive(this);
    }

    [MethodImpl(Hot)]
    private void Update(GraphBatch batch, ClassifierPhase phase, Matrix receivers, Matrix senders, bool toRows)
    {
        (int count, int senderCount) = toRows
            ? (batch.RowCount, batch.ColumnCount)
            : (batch.ColumnCount, batch.RowCount);
        int stride = _stride,
            width = phase.Psi2.Inputs;
        Matrix own = _own.Reserve(count, stride),
            sent = _sent.Reserve(senderCount, stride),
            sums = _sums.Reserve(count, stride + Tile);
        _dense.OnLines(phase.Phi.Own, count, receivers, own);
        _dense.OnLines(phase.Phi.Other, senderCount, senders, sent);
        new Span<float>(sums.Start, count * sums.Stride).Clear();
        for (int column = 0; column < batch.ColumnCount; column++)
        {
            foreach (int row in batch.EdgeRow.AsSpan(batch.EdgeStart[column]..batch.EdgeStart[column + 1]))
            {
                ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)batch.RowCount);
                (int to, int from) = toRows ? (row, column) : (column, row);
                float* sum = sums[to],
                    first = own[to],
                    second = sent[from];
                for (int unit = 0; unit < stride; unit += T.Count)
                {
                    T.Store(
                        sum + unit,
                        T.Load(sum + unit) + T.Max(default, T.Load(first + unit) + T.Load(second + unit))
                    );
                }

                sum[stride]++;
            }
        }

        for (int vertex = 0; vertex < count; vertex++)
        {
            sums[vertex][width] = sums[vertex][stride];
        }

        _dense.OnLines(phase.Phi2, count, sums, own);
        _dense.OnLines(phase.Psi.Own, count, receivers, sums);
        _dense.OnLines(phase.Psi.Other, count, own, sums, relu: true, sums);
        _dense.OnLines(phase.Psi2, count, sums, receivers, relu: true);
    }

    private sealed class ClassifierPhase(GnnWeights weights, string name)
    {
        public (Layer Own, Layer Other) Phi { get; } = Layer.Halves(weights, $"{name}.phi");

        /// <summary>
        /// Being linear, it is applied to the sum over the neighbours. Their count is one more input, which the bias
        /// multiplies.
        /// </summary>
        public Layer Phi2 { get; } =
            new([.. weights[$"{name}.phi2.weight"], .. weights[$"{name}.phi2.bias"]], weights.Layout.Width);

        public (Layer Own, Layer Other) Psi { get; } = Layer.Halves(weights, $"{name}.psi");

        public Layer Psi2 { get; } = Layer.Of(weights, $"{name}.psi2");
    }
}
