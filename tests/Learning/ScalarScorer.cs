namespace MicrogridEngine.Tests;

/// <summary>
/// The networks as their equations read: one graph, one vertex and one number at a time. The fast paths are tested
/// against it.
/// </summary>
internal sealed class ScalarScorer(GnnWeights weights) : IGraphScorer, IColumnClassifier
{
    private readonly GnnLayout _layout = weights.Layout;

    public void Score(GraphBatch batch, Span<float> duals, Span<float> objectives)
    {
        foreach ((int graph, ulong subset) in batch.Subsets.Index())
        {
            (_, Vertex[] hubs) = Run(batch, subset);
            for (int row = 0; row < batch.RowCount; row++)
            {
                duals[(graph * batch.RowCount) + row] = Head(hubs[row]);
            }

            objectives[graph] = Head(hubs[^1]);
        }
    }

    public void Classify(GraphBatch batch, Span<float> probabilities) =>
        Run(batch, ulong.MaxValue).Columns.Skip(batch.GroupStart[1]).Select(Head).ToArray().CopyTo(probabilities);

    public void Dispose() { }

    /// <summary>
    /// Algorithm 1 up to its heads. The hubs are the rows and then, if the network has one, the objective.
    /// </summary>
    private (Vertex[] Columns, Vertex[] Hubs) Run(GraphBatch batch, ulong subset)
    {
        bool isCmp = _layout.Architecture == GnnArchitecture.Cmp;
        Vertex[] rows =
        [
            .. Enumerable.Range(0, batch.RowCount).Select(row => Embed(GnnLayout.Row, batch.RowFeatures, row)),
        ];
        Vertex[] hubs = isCmp ? rows : [.. rows, Embed(GnnLayout.Objective, batch.ObjectiveFeatures, 0)];
        Vertex[] columns =
        [
            .. from part in Enumerable.Range(0, batch.GroupCount)
            where part == 0 || ((subset >> (part - 1)) & 1) != 0
            from column in Enumerable.Range(batch.GroupStart[part], batch.GroupStart[part + 1] - batch.GroupStart[part])
            select Connected(column),
        ];
        for (int round = 0; round < _layout.Rounds; round++)
        {
            Update(round, isCmp ? hubs : columns, isCmp ? columns : hubs);
            Update(round, isCmp ? columns : hubs, isCmp ? hubs : columns);
        }

        return (columns, hubs);

        Vertex Connected(int column)
        {
            Vertex vertex = Embed(GnnLayout.Column, batch.ColumnFeatures, column);
            for (int edge = batch.EdgeStart[column]; edge < batch.EdgeStart[column + 1]; edge++)
            {
                vertex.Join(hubs[batch.EdgeRow[edge]], batch.EdgeValue[edge]);
            }

            if (!isCmp && batch.ObjectiveEdge[column] != 0)
            {
                vertex.Join(hubs[^1], batch.ObjectiveEdge[column]);
            }

            return vertex;
        }
    }

    private Vertex Embed(string kind, float[] features, int index)
    {
        double[] read =
        [
            .. _layout
                .Features(kind)
                .Select(feature => (double)features[(index * GnnLayout.FeatureNames(kind).Length) + feature]),
        ];
        return new(
            kind,
            _layout.Architecture == GnnArchitecture.Dfi ? Crosses($"embed.{kind}", read) : Relu($"embed.{kind}", read)
        );
    }

    /// <summary>Blends the sums of the products of one, two and three features' vectors.</summary>
    private double[] Crosses(string name, double[] features)
    {
        float[] vectors = weights[$"{name}.weight"];
        double[][] orders = [new double[_layout.Width], new double[_layout.Width], new double[_layout.Width]];
        for (int entry = 0; entry < vectors.Length; entry++)
        {
            (int feature, int unit) = Math.DivRem(entry, _layout.Width);
            double value = features[feature] * vectors[entry];
            orders[2][unit] += orders[1][unit] * value;
            orders[1][unit] += orders[0][unit] * value;
            orders[0][unit] += value;
        }

        return Blend(
            orders,
            Softmax([
                .. orders.Select(order =>
                    Times([.. Times(order, $"{name}.order").Select(Math.Tanh)], $"{name}.out")[0]
                ),
            ])
        );
    }

    /// <summary>
    /// One phase of a round. The two sides of the graph share no vertex, so the order does not matter.
    /// </summary>
    private void Update(int round, Vertex[] receivers, Vertex[] senders)
    {
        foreach (IGrouping<string, Vertex> kind in receivers.GroupBy(vertex => vertex.Kind))
        {
            string name = $"round.{round}.{kind.Key}";
            Array.ForEach(senders, sender => sender.Term = _layout.Architecture switch
                {
                    GnnArchitecture.Attention or GnnArchitecture.Pran => Times(
                        sender.State,
                        $"{name}_from_{sender.Kind}.neighbour"
                    ),
                    GnnArchitecture.Dfi => Times(sender.State, $"{name}.message"),
                    _ => sender.State,
                });
            foreach (Vertex vertex in kind)
            {
                double[] message = _layout.Architecture switch
                {
                    GnnArchitecture.Attention or GnnArchitecture.Pran => Relu(
                        $"{name}.phi",
                        [.. vertex.State, .. Attend(name, vertex)]
                    ),
                    GnnArchitecture.Cmp => Sum(
                        vertex.Edges.Select(edge =>
                            Linear($"{name}.phi2", Relu($"{name}.phi", [.. vertex.State, .. edge.To.State]))
                        )
                    ),
                    _ => Average(vertex),
                };
                vertex.State = Relu($"{name}.psi", [.. vertex.State, .. message]);
                vertex.State =
                    _layout.Architecture == GnnArchitecture.Cmp ? Relu($"{name}.psi2", vertex.State) : vertex.State;
            }
        }
    }

    /// <summary>The neighbours' embeddings weighted by (28) and (29), in one softmax.</summary>
    private double[] Attend(string name, Vertex vertex)
    {
        bool seesEdges = _layout.Architecture == GnnArchitecture.Attention;
        List<double> scores = [];
        List<double[]> states = [];
        foreach (IGrouping<string, (Vertex To, float Value)> edges in vertex.Edges.GroupBy(edge => edge.To.Kind))
        {
            string link = $"{name}_from_{edges.Key}";
            float[] bias = weights[$"{link}.bias"],
                output = weights[$"{link}.out"],
                slope = seesEdges ? weights[$"{link}.edge"] : [];
            double[] own = seesEdges ? Times(vertex.State, $"{link}.own") : [];
            foreach ((Vertex neighbour, float value) in edges)
            {
                double score = 0;
                for (int unit = 0; unit < bias.Length; unit++)
                {
                    double input =
                        neighbour.Term[unit] + bias[unit] + (seesEdges ? own[unit] + (value * slope[unit]) : 0);
                    score += output[unit] * (seesEdges ? Math.Max(input, 0.2 * input) : Math.Tanh(input));
                }

                scores.Add(score);
                states.Add(neighbour.State);
            }
        }

        return Blend(states, Softmax(scores));
    }

    /// <summary>The neighbours' mean; for dfi, averaged with the mean of their products in pairs.</summary>
    private double[] Average(Vertex vertex)
    {
        double count = vertex.Edges.Count;
        double[] sums = Sum(vertex.Edges.Select(edge => edge.To.Term));
        if (_layout.Architecture == GnnArchitecture.Mw)
        {
            return [.. sums.Select(sum => sum / Math.Max(count, 1))];
        }

        double[] squares = Sum(vertex.Edges.Select(edge => edge.To.Term.Select(value => value * value).ToArray()));
        return
        [
            .. sums.Zip(squares, (sum, square) =>
                ((sum / Math.Max(count, 1)) + (count < 2 ? 0 : ((sum * sum) - square) / (count * (count - 1)))) / 2
            ),
        ];
    }

    private float Head(Vertex vertex)
    {
        double logit = Linear($"head.{vertex.Kind}.out", Relu($"head.{vertex.Kind}.hidden", vertex.State))[0];
        return (float)(
            _layout.Architecture == GnnArchitecture.Mw ? Math.Exp(-Math.Exp(-logit)) : 1 / (1 + Math.Exp(-logit))
        );
    }

    private static double[] Softmax(List<double> scores)
    {
        double most = scores.DefaultIfEmpty().Max(),
            total = scores.Sum(score => Math.Exp(score - most));
        return [.. scores.Select(score => Math.Exp(score - most) / total)];
    }

    private double[] Sum(IEnumerable<double[]> vectors) => Blend(vectors, null);

    private double[] Blend(IEnumerable<double[]> vectors, double[]? shares)
    {
        double[] blend = new double[_layout.Width];
        foreach ((int index, double[] vector) in vectors.Index())
        {
            for (int unit = 0; unit < blend.Length; unit++)
            {
                blend[unit] += vector[unit] * (shares?[index] ?? 1);
            }
        }

        return blend;
    }

    private double[] Relu(string layer, double[] inputs) =>
        Array.ConvertAll(Linear(layer, inputs), value => Math.Max(value, 0));

    private double[] Linear(string layer, double[] inputs) =>
        [.. Times(inputs, $"{layer}.weight").Zip(weights[$"{layer}.bias"], (value, bias) => value + bias)];

    private double[] Times(double[] inputs, string tensor)
    {
        float[] matrix = weights[tensor];
        double[] outputs = new double[matrix.Length / inputs.Length];
        for (int input = 0; input < inputs.Length; input++)
        {
            for (int output = 0; output < outputs.Length; output++)
            {
                outputs[output] += inputs[input] * matrix[(input * outputs.Length) + output];
            }
        }

        return outputs;
    }

    private sealed class Vertex(string kind, double[] state)
    {
        public string Kind => kind;

        public double[] State { get; set; } = state;

        /// <summary>This vertex's part in its neighbours' messages, worked out once for all its edges.</summary>
        public double[] Term { get; set; } = [];

        public List<(Vertex To, float Value)> Edges { get; } = [];

        public void Join(Vertex other, float value)
        {
            Edges.Add((other, value));
            other.Edges.Add((this, value));
        }
    }
}
