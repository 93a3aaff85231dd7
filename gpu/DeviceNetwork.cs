namespace MicrogridEngine.Gpu;

/// <summary>A network's weights in one array, as the kernels read them.</summary>
internal sealed class DeviceNetwork
{
    private const string Column = GnnLayout.Column,
        Row = GnnLayout.Row,
        Objective = GnnLayout.Objective;

    private readonly GnnWeights weights;
    private readonly List<float> packed = [];

    public DeviceNetwork(GnnWeights weights)
    {
        (this.weights, Width) = (weights, weights.Layout.Width);
        EmbedColumns = Add(
            GraphBatch.ColumnFeatureNames.Length,
            0,
            Width,
            DeviceLayer.Relu,
            Embedding(Column, GraphBatch.ColumnFeatureNames.Length)
        );
        EmbedHubs = Add(
            HubFeatures,
            0,
            Width,
            DeviceLayer.Relu,
            Embedding(Row, HubFeatures),
            Embedding(Objective, HubFeatures)
        );
        Phases =
        [
            .. Enumerable
                .Range(0, 2 * weights.Layout.Rounds)
                .Select(phase => PhaseOf($"round.{phase / 2}", toColumns: phase % 2 == 0)),
        ];
        Hidden = Add(
            Width,
            0,
            Width,
            DeviceLayer.Relu,
            Matrix($"head.{Row}.hidden"),
            Matrix($"head.{Objective}.hidden")
        );
        Output = Add(Width, 0, 1, DeviceLayer.Sigmoid, Matrix($"head.{Row}.out"), Matrix($"head.{Objective}.out"));
    }

    /// <summary>Rows and the objective are padded to the same number of features.</summary>
    public static int HubFeatures =>
        Math.Max(GraphBatch.RowFeatureNames.Length, GraphBatch.ObjectiveFeatureNames.Length);

    public int Width { get; }

    public DeviceLayer EmbedColumns { get; }

    public DeviceLayer EmbedHubs { get; }

    public PhaseWeights[] Phases { get; }

    public DeviceLayer Hidden { get; }

    public DeviceLayer Output { get; }

    public float[] ToArray() => [.. packed];

    private PhaseWeights PhaseOf(string round, bool toColumns)
    {
        int width = weights.Layout.AttentionWidth;
        bool isPran = weights.Layout.Architecture == GnnArchitecture.Pran;
        (string columnRole, string hubRole) = toColumns ? ("own", "neighbour") : ("neighbour", "own");

        // A column has a term for its rows and, beside it, one for the objective.
        float[] sideBySide =
        [
            .. Part(Row, columnRole)
                .Chunk(width)
                .Zip(Part(Objective, columnRole).Chunk(width))
                .SelectMany(input => input.First.Concat(input.Second)),
            .. new float[2 * width],
        ];
        int vectors = Append([
            .. Part(Row, "edge"),
            .. Part(Row, "out"),
            .. Part(Objective, "edge"),
            .. Part(Objective, "out"),
        ]);
        return new(
            Add(Width, 0, 2 * width, DeviceLayer.Linear, sideBySide),
            Add(
                Width,
                0,
                width,
                DeviceLayer.Linear,
                [.. Part(Row, hubRole), .. Part(Row, "bias")],
                [.. Part(Objective, hubRole), .. Part(Objective, "bias")]
            ),
            new(width, vectors, toColumns ? 1 : 0, isPran ? 1 : 0),
            Update("phi"),
            Update("psi")
        );

        // The pran network sees neither the receiver nor the edge.
        float[] Part(string hub, string part) =>
            (isPran, part) switch
            {
                (true, "own") => new float[Width * width],
                (true, "edge") => new float[width],
                _ => weights[toColumns ? $"{round}.{Column}_from_{hub}.{part}" : $"{round}.{hub}_from_{Column}.{part}"],
            };

        DeviceLayer Update(string name) =>
            toColumns
                ? Add(Width, Width, Width, DeviceLayer.Relu, Matrix($"{round}.{Column}.{name}"))
                : Add(
                    Width,
                    Width,
                    Width,
                    DeviceLayer.Relu,
                    Matrix($"{round}.{Row}.{name}"),
                    Matrix($"{round}.{Objective}.{name}")
                );
    }

    private float[] Matrix(string layer) => [.. weights[$"{layer}.weight"], .. weights[$"{layer}.bias"]];

    private float[] Embedding(string kind, int features) =>
        [
            .. weights.SpreadEmbedding(kind),
            .. new float[(features - GnnLayout.FeatureNames(kind).Length) * Width],
            .. weights[$"embed.{kind}.bias"],
        ];

    private DeviceLayer Add(
        int firstInputs,
        int secondInputs,
        int outputs,
        int activation,
        float[] matrix,
        float[]? lastMatrix = null
    )
    {
        int start = Append(matrix);
        return new(
            firstInputs,
            secondInputs,
            outputs,
            start,
            lastMatrix is null ? start : Append(lastMatrix),
            activation
        );
    }

    private int Append(float[] values)
    {
        packed.AddRange(values);
        return packed.Count - values.Length;
    }
}

/// <summary>
/// One phase's layers. The first layer of the attention is factored into a term for each end of an edge.
/// </summary>
internal sealed record PhaseWeights(
    DeviceLayer ColumnTerms,
    DeviceLayer HubTerms,
    Link Link,
    DeviceLayer Phi,
    DeviceLayer Psi
);
