namespace MicrogridEngine.Learning;

/// <summary>A dense layer's weights, laid out both for tiles and for matrices.</summary>
internal sealed unsafe class Layer
{
    private readonly AlignedBuffer _byInput = new(),
        _byOutput = new(),
        _bias = new(),
        _tileBias = new();

    /// <param name="weights">By input, then output.</param>
    /// <param name="outputs">How many the layer has.</param>
    /// <param name="bias">Empty for none.</param>
    public Layer(ReadOnlySpan<float> weights, int outputs, ReadOnlySpan<float> bias = default)
    {
        (Inputs, Outputs) = (weights.Length / outputs, outputs);
        ByInput = _byInput.Reserve(Inputs, Kernel.Padded(outputs));
        ByOutput = _byOutput.Reserve(outputs, Inputs);
        Bias = new(_bias.Reserve(1, ByInput.Stride).Start, 0);
        TileBias = _tileBias.Reserve(outputs, Kernel.Tile);
        for (int input = 0; input < Inputs; input++)
        {
            weights.Slice(input * outputs, outputs).CopyTo(new(ByInput[input], outputs));
        }

        Kernel.Transpose(ByInput, Inputs, outputs, ByOutput);
        for (int output = 0; output < bias.Length; output++)
        {
            new Span<float>(TileBias[output], Kernel.Tile).Fill(Bias.Start[output] = bias[output]);
        }
    }

    public int Inputs { get; }

    public int Outputs { get; }

    public Matrix ByInput { get; }

    public Matrix ByOutput { get; }

    public Matrix Bias { get; }

    public Matrix TileBias { get; }

    public static Layer Of(GnnWeights weights, string name) =>
        new(weights[$"{name}.weight"], weights[$"{name}.bias"].Length, weights[$"{name}.bias"]);

    /// <summary>
    /// A layer on a vertex's own embedding and another vector, as one part for each. The first has the bias.
    /// </summary>
    public static (Layer Own, Layer Other) Halves(GnnWeights weights, string name)
    {
        int width = weights.Layout.Width;
        float[] matrix = weights[$"{name}.weight"];
        return (
            new(matrix.AsSpan(0, width * width), width, weights[$"{name}.bias"]),
            new(matrix.AsSpan(width * width), width)
        );
    }
}
