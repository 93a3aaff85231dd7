using ILGPU;

namespace MicrogridEngine.Gpu;

/// <summary>
/// Algorithm 1, with a thread for each number written. The hubs are the rows and then the objective. States are stored
/// by copy, vertex and unit:
/// one copy while all graphs agree on them, and then a copy per graph. Neighbouring threads read neighbouring numbers,
/// and no sum depends on timing.
/// </summary>
internal static class GpuKernels
{
    // The score of a pair with no edge.
    private const float Absent = -3e38f;

    /// <summary>A dense layer over two inputs side by side, of which the first may have fewer copies.</summary>
    public static void Dense(
        Index1D index,
        DeviceLayer layer,
        LayerInput input,
        ArrayView<float> weights,
        ArrayView<float> first,
        ArrayView<float> second,
        ArrayView<float> output
    )
    {
        int vertex = index / layer.Outputs;
        int weight =
            (vertex % input.Vertices == input.Vertices - 1 ? layer.LastWeights : layer.Weights)
            + (index % layer.Outputs);
        int from = vertex % input.FirstRows * layer.FirstInputs;
        float sum = 0;
        for (int unit = 0; unit < layer.FirstInputs; unit++, weight += layer.Outputs)
        {
            sum += first[from + unit] * weights[weight];
        }

        for (int unit = 0; unit < layer.SecondInputs; unit++, weight += layer.Outputs)
        {
            sum += second[(vertex * layer.SecondInputs) + unit] * weights[weight];
        }

        sum += weights[weight];
        output[index] =
            layer.Activation == DeviceLayer.Sigmoid ? 1 / (1 + Exp(-sum))
            : layer.Activation == DeviceLayer.Relu && sum < 0 ? 0
            : sum;
    }

    /// <summary>
    /// The attention's score (29), by copy, sender and receiver. A master is too dense for lists of each row's edges to
    /// pay.
    /// </summary>
    public static void EdgeScores(
        Index1D index,
        Phase phase,
        Link link,
        Edges edges,
        ArrayView<float> weights,
        ArrayView<float> columnTerms,
        ArrayView<float> hubTerms,
        ArrayView<float> scores
    )
    {
        int receiver = index % phase.Receivers,
            sender = index / phase.Receivers % phase.Senders,
            copy = index / phase.Receivers / phase.Senders;
        int column = link.ToColumns != 0 ? receiver : sender,
            hub = link.ToColumns != 0 ? sender : receiver;
        int columns = link.ToColumns != 0 ? phase.Receivers : phase.Senders,
            hubs = phase.Receivers + phase.Senders - columns;
        int kind = hub == hubs - 1 ? 1 : 0;
        float value = kind == 1 ? edges.ToObjective[column] : Find(edges, column, hub);
        float score = Absent;
        if (value != (kind == 1 ? 0 : Absent))
        {
            int columnTerm = (((((copy % phase.ColumnCopies) * columns) + column) * 2) + kind) * link.Width;
            int hubTerm = (((copy % phase.HubCopies) * hubs) + hub) * link.Width,
                slope = link.Vectors + (2 * kind * link.Width);
            score = 0;
            for (int unit = 0; unit < link.Width; unit++)
            {
                float input =
                    columnTerms[columnTerm + unit] + hubTerms[hubTerm + unit] + (value * weights[slope + unit]);
                score +=
                    weights[slope + link.Width + unit]
                    * (
                        link.IsTanh != 0 ? 1 - (2 / (Exp(2 * input) + 1))
                        : input < 0 ? 0.2f * input
                        : input
                    );
            }
        }

        scores[index] = score;
    }

    /// <summary>
    /// Turns each segment's scores into exp(score - their largest), and keeps that largest and the sum: by copy,
    /// segment and receiver.
    /// </summary>
    public static void Shares(
        Index1D index,
        Phase phase,
        ArrayView<int> segments,
        ArrayView<float> scores,
        ArrayView<float> peaks
    )
    {
        int segment = index / phase.Receivers % phase.Segments,
            copy = index / phase.Receivers / phase.Segments;
        int origin = (copy * phase.Senders * phase.Receivers) + (index % phase.Receivers);
        int first = origin + (segments[2 * segment] * phase.Receivers),
            end = origin + (segments[(2 * segment) + 2] * phase.Receivers);
        float peak = Absent,
            total = 0;
        for (int pair = first; pair < end; pair += phase.Receivers)
        {
            peak = IntrinsicMath.Max(peak, scores[pair]);
        }

        for (int pair = first; pair < end; pair += phase.Receivers)
        {
            float share = scores[pair] == Absent ? 0 : Exp(scores[pair] - peak);
            scores[pair] = share;
            total += share;
        }

        peaks[2 * index] = peak;
        peaks[(2 * index) + 1] = total;
    }

    /// <summary>The senders' states weighted by those shares: by copy, segment, receiver and unit.</summary>
    public static void Blend(
        Index1D index,
        Phase phase,
        ArrayView<int> segments,
        ArrayView<float> shares,
        ArrayView<float> senders,
        ArrayView<float> blends
    )
    {
        int part = index / phase.Width,
            segment = part / phase.Receivers % phase.Segments,
            copy = part / phase.Receivers / phase.Segments;
        int share = (copy * phase.Senders * phase.Receivers) + (part % phase.Receivers),
            state = (copy * phase.Senders * phase.Width) + (index % phase.Width);
        int end = segments[(2 * segment) + 2];
        float sum = 0;
        for (int sender = segments[2 * segment]; sender < end; sender++)
        {
            sum += shares[share + (sender * phase.Receivers)] * senders[state + (sender * phase.Width)];
        }

        blends[index] = sum;
    }

    /// <summary>
    /// The softmax (28) over the segments that a graph has, rescaled to their largest score: by graph, receiver and
    /// unit.
    /// </summary>
    public static void Merge(
        Index1D index,
        Phase phase,
        ArrayView<int> segments,
        ArrayView<int> subsets,
        ArrayView<float> peaks,
        ArrayView<float> blends,
        ArrayView<float> messages
    )
    {
        int receiver = index / phase.Width % phase.Receivers,
            graph = index / phase.Width / phase.Receivers;
        int part = (graph % phase.Copies * phase.Segments * phase.Receivers) + receiver;
        float peak = Absent,
            total = 0,
            sum = 0;
        for (int segment = 0; segment < phase.Segments; segment++, part += phase.Receivers)
        {
            int bit = segments[(2 * segment) + 1] - 1;
            if (bit < 0 || ((subsets[(2 * graph) + (bit >> 5)] >> (bit & 31)) & 1) != 0)
            {
                float own = peaks[2 * part],
                    fall = Exp(-IntrinsicMath.Abs(own - peak));
                float kept = own > peak ? fall : 1,
                    added = own > peak ? 1 : fall;
                total = (kept * total) + (added * peaks[(2 * part) + 1]);
                sum = (kept * sum) + (added * blends[(part * phase.Width) + (index % phase.Width)]);
                peak = IntrinsicMath.Max(peak, own);
            }
        }

        messages[index] = total == 0 ? 0 : sum / total;
    }

    /// <summary>The value of a column's edge to a row, by bisection.</summary>
    private static float Find(Edges edges, int column, int row)
    {
        int low = edges.Start[column],
            end = edges.Start[column + 1],
            high = end;
        while (low < high)
        {
            int middle = low + ((high - low) >> 1);
            bool isBefore = edges.Row[middle] < row;
            low = isBefore ? middle + 1 : low;
            high = isBefore ? high : middle;
        }

        return low < end && edges.Row[low] == row ? edges.Value[low] : Absent;
    }

    /// <summary>
    /// Both backends have a power of two as an instruction, whatever the class's name says. The limit keeps it finite.
    /// </summary>
    private static float Exp(float value) =>
        IntrinsicMath.CPUOnly.Exp2(
            value > 80 ? 115
            : value < -100 ? -200
            : 1.44269504f * value
        );
}
