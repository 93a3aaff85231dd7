using System.Runtime.CompilerServices;
using static MicrogridEngine.Learning.Kernel;

namespace MicrogridEngine.Learning;

/// <summary>
/// All that a round needs of the hubs' embeddings before it. Once prepared it is only read, so the M graphs share that
/// of the first round.
/// </summary>
internal sealed unsafe class HubRound<T>(PackedNetwork network, Dense<T> dense)
    where T : struct, ILanes<T>
{
    private readonly AlignedBuffer _toColumns = new(),
        _toHubs = new(),
        _lines = new(),
        _sent = new(),
        _phi = new(),
        _psi = new();
    private Matrix _ownPhi,
        _ownPsi;

    public PackedNetwork.Round Weights { get; private set; } = network.Rounds[0];

    public int Rows { get; private set; }

    /// <summary>
    /// By hub, its terms in the first phase's scores, as <see cref="AttentionKernels{T}.Scores"/> takes them.
    /// </summary>
    public Matrix ToColumns { get; private set; }

    public Matrix ToHubs { get; private set; }

    /// <summary>
    /// By unit and then hub, what the columns sum. With attention it has already passed through phi, which is linear in
    /// it.
    /// </summary>
    public Matrix Sent { get; private set; }

    /// <summary>Where the rows (kind 0) or the objective (kind 1) lie among the hubs.</summary>
    public (int First, int Count) Range(int kind) => kind == 0 ? (0, Rows) : (Rows, 1);

    public void Prepare(int round, int rows, Matrix hubs)
    {
        (Weights, Rows) = (network.Rounds[round], rows);
        _ownPhi = _phi.Reserve(rows + 1, network.Stride);
        _ownPsi = _psi.Reserve(rows + 1, network.Stride);
        ToColumns = Terms(Weights.ToColumns, hubs, _toColumns);
        ToHubs = Terms(Weights.ToHubs, hubs, _toHubs);
        for (int kind = 0; kind < 2; kind++)
        {
            (int first, int count) = Range(kind);
            dense.OnLines(Weights.Hubs[kind].Psi.Own, count, hubs.From(first), _ownPsi.From(first));
            if (Weights.Hubs[kind].Phi is { } phi)
            {
                dense.OnLines(phi.Own, count, hubs.From(first), _ownPhi.From(first));
            }
        }

        PrepareSent(hubs);
    }

    /// <summary>The second phase: the hubs' new embeddings from their messages.</summary>
    public void Update(Matrix messages, Matrix scratch, Matrix hubs)
    {
        for (int kind = 0; kind < 2; kind++)
        {
            (int first, int count) = Range(kind);
            Matrix input = messages.From(first);
            if (Weights.Hubs[kind].Phi is { } phi)
            {
                dense.OnLines(phi.Other, count, input, scratch, relu: true, _ownPhi.From(first));
                input = scratch;
            }

            dense.OnLines(
                Weights.Hubs[kind].Psi.Other,
                count,
                input,
                hubs.From(first),
                relu: true,
                _ownPsi.From(first)
            );
        }
    }

    [MethodImpl(Hot)]
    private void PrepareSent(Matrix hubs)
    {
        int width = network.Layout.Width,
            count = Rows + 1;
        if ((Weights.Column.Phi?.Other ?? Weights.Column.Message) is { } layer)
        {
            Matrix passed = _lines.Reserve(count, network.Stride);
            dense.OnLines(layer, count, hubs, passed);
            hubs = passed;
        }

        Sent = _sent.Reserve(2 * width, count);
        Transpose(hubs, count, width, Sent);
        float* values = Sent.Start,
            squares = Sent[width];
        for (int entry = 0; network.IsDfi && entry < width * count; entry++)
        {
            squares[entry] = values[entry] * values[entry];
        }
    }

    [MethodImpl(Hot)]
    private Matrix Terms(PackedNetwork.Attention[] links, Matrix hubs, AlignedBuffer buffer)
    {
        int units = network.Layout.AttentionWidth;
        Matrix terms = buffer.Reserve(Rows + 1, Padded(units + 1));
        new Span<float>(terms.Start, (Rows + 1) * terms.Stride).Clear();
        for (int kind = 0; kind < links.Length; kind++)
        {
            if (links[kind] is not { HubTerm: { } layer } link)
            {
                continue;
            }

            (int first, int count) = Range(kind);
            dense.OnLines(layer, count, hubs.From(first), terms.From(first));
            for (int hub = first; hub < first + count; hub++)
            {
                float* line = terms[hub];
                float part = 0;
                AttentionKernels<T>.Tanh(line, link.Edge.Length == 0 ? units : 0);
                for (int unit = 0; unit < units; unit++)
                {
                    part += link.Out[unit] * line[unit];
                    line[unit] = -line[unit];
                }

                line[units] = part;
            }
        }

        return terms;
    }
}
