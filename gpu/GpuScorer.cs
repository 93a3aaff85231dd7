using ILGPU;
using ILGPU.Runtime;

namespace MicrogridEngine.Gpu;

/// <summary>Queues the forward pass. Every launch covers all the graphs, and only the predictions come back.</summary>
internal sealed class GpuScorer : IGraphScorer
{
    private readonly LoadedKernels kernels;
    private readonly DeviceNetwork network;
    private readonly ResidentBatch resident;
    private readonly List<DeviceArray<float>> arrays = [];
    private readonly DeviceArray<float> columnTerms,
        hubTerms,
        scores,
        peaks,
        blends,
        messages,
        hidden;
    private readonly Side columns,
        hubs;
    private readonly ArrayView<float> weights;
    private float[] predictions = [];

    public GpuScorer(LoadedKernels kernels, GnnWeights weights)
    {
        (this.kernels, network, resident) = (kernels, new(weights), new(kernels.Accelerator));
        (columnTerms, hubTerms, scores, peaks, blends, messages, hidden) = (
            NewArray(),
            NewArray(),
            NewArray(),
            NewArray(),
            NewArray(),
            NewArray(),
            NewArray()
        );
        (columns, hubs) = (new(NewArray(), NewArray()), new(NewArray(), NewArray()));
        lock (kernels.Turn)
        {
            this.weights = NewArray().Upload(network.ToArray());
        }
    }

    public void Score(GraphBatch batch, Span<float> duals, Span<float> objectives)
    {
        (int graphs, int rows) = (batch.Subsets.Length, batch.RowCount);
        if (graphs == 0)
        {
            return;
        }

        int count = graphs * (rows + 1);
        predictions = predictions.Length < count ? new float[2 * count] : predictions;
        try
        {
            lock (kernels.Turn)
            {
                Queue(batch)
                    .SubView(0, count)
                    .CopyToCPU(kernels.Accelerator.DefaultStream, predictions.AsSpan(0, count));
            }
        }
        catch (Exception error) when (error is AcceleratorException or OverflowException)
        {
            string cause = error is OverflowException ? "that is too large" : error.Message.Trim();
            throw new InputException(
                $"accelerator: {kernels.Accelerator.Name.Trim()} could not score {graphs} graphs of "
                    + $"{rows} rows and {batch.ColumnCount} columns ({cause}). Score fewer subsets, or choose "
                    + "'cpu'.",
                error
            );
        }

        for (int graph = 0; graph < graphs; graph++)
        {
            predictions.AsSpan(graph * (rows + 1), rows).CopyTo(duals[(graph * rows)..]);
            objectives[graph] = predictions[(graph * (rows + 1)) + rows];
        }
    }

    public void Dispose()
    {
        lock (kernels.Turn)
        {
            resident.Dispose();
            arrays.ForEach(array => array.Dispose());
        }
    }

    private ArrayView<float> Queue(GraphBatch batch)
    {
        resident.Upload(batch);
        Embed(columns, batch.ColumnCount, network.EmbedColumns, resident.ColumnFeatures);
        Embed(hubs, batch.RowCount + 1, network.EmbedHubs, resident.HubFeatures);
        foreach (PhaseWeights phase in network.Phases)
        {
            // A column hears only from hubs, so the first phase is the same in every graph.
            if (phase.Link.ToColumns != 0)
            {
                Update(phase, columns, hubs, resident.HubSegments, hubs.Copies);
            }
            else
            {
                Update(phase, hubs, columns, resident.ColumnSegments, batch.Subsets.Length);
            }
        }

        return Apply(network.Output, hubs, Apply(network.Hidden, hubs, hubs.States, hidden), messages);
    }

    private void Embed(Side side, int vertices, DeviceLayer layer, ArrayView<float> features)
    {
        (side.Vertices, side.Copies) = (vertices, 1);
        side.Replace(Apply(layer, side, features, side.Spare), copies: 1);
    }

    private void Update(PhaseWeights layers, Side receivers, Side senders, ArrayView<int> segments, int copies)
    {
        Phase phase = new(
            receivers.Vertices,
            senders.Vertices,
            segments.IntLength / 2,
            network.Width,
            columns.Copies,
            hubs.Copies,
            senders.Copies
        );
        long pairs = (long)phase.Copies * phase.Senders * phase.Receivers,
            parts = (long)phase.Copies * phase.Segments * phase.Receivers,
            units = (long)copies * phase.Receivers * phase.Width;
        ArrayView<float> ofColumns = Apply(layers.ColumnTerms, columns, columns.States, columnTerms),
            ofHubs = Apply(layers.HubTerms, hubs, hubs.States, hubTerms);
        ArrayView<float> share = scores.Reserve(pairs),
            peak = peaks.Reserve(2 * parts),
            blend = blends.Reserve(parts * phase.Width),
            message = messages.Reserve(units);
        if (pairs > 0)
        {
            kernels.EdgeScores((int)pairs, phase, layers.Link, resident.Edges, weights, ofColumns, ofHubs, share);
            kernels.Shares((int)parts, phase, segments, share, peak);
            kernels.Blend((int)(parts * phase.Width), phase, segments, share, senders.States, blend);
        }

        if (units > 0)
        {
            kernels.Merge((int)units, phase, segments, resident.Subsets, peak, blend, message);
        }

        ArrayView<float> aggregate = Apply(layers.Phi, receivers, receivers.States, message, copies, hidden);
        receivers.Replace(Apply(layers.Psi, receivers, receivers.States, aggregate, copies, receivers.Spare), copies);
    }

    private ArrayView<float> Apply(DeviceLayer layer, Side side, ArrayView<float> input, DeviceArray<float> into) =>
        Apply(layer, side, input, input, side.Copies, into);

    private ArrayView<float> Apply(
        DeviceLayer layer,
        Side side,
        ArrayView<float> first,
        ArrayView<float> second,
        int copies,
        DeviceArray<float> into
    )
    {
        long count = (long)copies * side.Vertices * layer.Outputs;
        ArrayView<float> output = into.Reserve(count);
        if (count > 0)
        {
            kernels.Dense(
                (int)count,
                layer,
                new(side.Vertices, side.Copies * side.Vertices),
                weights,
                first,
                second,
                output
            );
        }

        return output;
    }

    private DeviceArray<float> NewArray()
    {
        arrays.Add(new(kernels.Accelerator));
        return arrays[^1];
    }

    /// <summary>The states of the columns or of the hubs, and room for their next.</summary>
    private sealed class Side(DeviceArray<float> current, DeviceArray<float> spare)
    {
        public int Vertices { get; set; }

        public int Copies { get; set; }

        public ArrayView<float> States { get; private set; }

        public DeviceArray<float> Spare => spare;

        /// <summary>Takes the states that were written to <see cref="Spare"/>.</summary>
        public void Replace(ArrayView<float> states, int copies) =>
            (States, Copies, current, spare) = (states, copies, spare, current);
    }
}
