using ILGPU;

namespace MicrogridEngine.Gpu;

/// <summary>
/// A dense layer. Its matrix is stored by input, with the bias as a last row. The last vertex, which among the hubs is
/// the objective, may have its own.
/// </summary>
internal readonly record struct DeviceLayer(
    int FirstInputs,
    int SecondInputs,
    int Outputs,
    int Weights,
    int LastWeights,
    int Activation
)
{
    public const int Linear = 0,
        Relu = 1,
        Sigmoid = 2;
}

/// <summary>The vertices in a copy, and in all the copies of a layer's first input.</summary>
internal readonly record struct LayerInput(int Vertices, int FirstRows);

/// <summary>
/// The attention in one direction. At its vectors lie the edge's slope and then the output's weights, for rows and then
/// for the objective.
/// </summary>
internal readonly record struct Link(int Width, int Vectors, int ToColumns, int IsTanh);

/// <summary>
/// The sizes of one phase. Its senders are cut into segments, each within one group, and listed as a first sender and a
/// group.
/// </summary>
internal readonly record struct Phase(
    int Receivers,
    int Senders,
    int Segments,
    int Width,
    int ColumnCopies,
    int HubCopies,
    int Copies
);

/// <summary>A batch's edges, on the device.</summary>
internal readonly record struct Edges(
    ArrayView<int> Start,
    ArrayView<int> Row,
    ArrayView<float> Value,
    ArrayView<float> ToObjective
);
