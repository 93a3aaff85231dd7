namespace MicrogridEngine.Learning;

/// <summary>
/// The graph network that predicts a horizon's duals. In each round every step hears from its devices, the steps beside
/// it and the mean of all steps; then every device vertex hears from its step, its own vertices beside it and their
/// mean. Threads may share one.
/// </summary>
internal sealed class StartNetwork
{
    public const string Architecture = "starts";
    public const int Width = Kernel.Tile,
        Rounds = 3;

    /// <summary>A step's outputs are the duals of its two balances, and of its lower voltage limits together.</summary>
    public const int StepOutputs = 3;

    /// <summary>A device's outputs in a step are the duals of the rows that link that step to others.</summary>
    public const int DeviceOutputs = 10;

    private static readonly Lazy<StartNetwork> ShippedNetwork = new(() => From(SafeTensors.Shipped(Architecture)));

    /// <param name="make">Gives the values for a tensor's name and shape.</param>
    public StartNetwork(Func<string, int[], float[]> make)
    {
        (Step, Device) = (LayersOf("step", StepOutputs), LayersOf("device", DeviceOutputs));

        VertexLayers LayersOf(string kind, int outputs)
        {
            var rounds = new RoundLayers[Rounds];
            for (int round = 0; round < Rounds; round++)
            {
                string name = $"{kind}.round.{round}";
                rounds[round] = new(
                    Read($"{name}.along", 3 * Width, Width),
                    Read($"{name}.across", Width, Width),
                    Read($"{name}.mean", Width, Width),
                    Read($"{name}.update", Width, Width)
                );
            }

            return new(
                Read($"{kind}.embed", HorizonGraph.Features, Width),
                rounds,
                Read($"{kind}.head", Width, outputs)
            );
        }

        Layer Read(string name, int inputs, int outputs) =>
            new(make($"{name}.weight", [inputs, outputs]), outputs, make($"{name}.bias", [outputs]));
    }

    public static StartNetwork Shipped => ShippedNetwork.Value;

    public VertexLayers Step { get; }

    public VertexLayers Device { get; }

    /// <exception cref="InputException">The file does not hold this network.</exception>
    public static StartNetwork From(SafeTensors file) =>
        (file.Text("format"), file.Text("architecture"), file.Text("scaling"))
        == (GnnWeights.Format, Architecture, HorizonGraph.Scaling)
            ? new(file.Get<float>)
            : throw new InputException(
                $"{file.Source}: these are not weights of the '{Architecture}' network with the scaling "
                    + $"'{HorizonGraph.Scaling}'."
            );

    /// <summary>The outputs by step, and by device and step.</summary>
    public (float[] Steps, float[] Devices) Predict(HorizonGraph graph, VectorPath? path = null) =>
        (path ?? CpuScorer.Paths[^1]) switch
        {
            VectorPath.Avx512 => StartPass<Lanes512>.Run(this, graph),
            VectorPath.Avx2 => StartPass<Lanes256>.Run(this, graph),
            _ => StartPass<Lanes128>.Run(this, graph),
        };

    /// <summary>The layers for one kind of vertex.</summary>
    internal sealed record VertexLayers(Layer Embed, RoundLayers[] Rounds, Layer Head);

    /// <summary>
    /// The layers on a vertex with its neighbours in time, on the other kind's message, on the mean over time, and on
    /// the ReLU of their sum.
    /// </summary>
    internal sealed record RoundLayers(Layer Along, Layer Across, Layer Mean, Layer Update);
}
