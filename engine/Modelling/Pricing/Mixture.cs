using System.Numerics.Tensors;

namespace MicrogridEngine.Modelling;

/// <summary>One device's profiles in the columns that the master mixes, with their weights.</summary>
internal sealed class Mixture(double[] weights, int steps)
{
    private readonly double[] profiles = new double[weights.Length * steps];
    private readonly double[] costs = new double[weights.Length];

    public int Count => weights.Length;

    public double[] Mean { get; } = new double[steps];

    public double MeanCost => TensorPrimitives.Dot<double>(weights, costs);

    public double Weight(int part) => weights[part];

    public Span<double> Profile(int part) => profiles.AsSpan(part * steps, steps);

    public ref double Cost(int part) => ref costs[part];

    /// <summary>Finds the mean of the profiles as they now are.</summary>
    public void Blend()
    {
        Array.Clear(Mean);
        for (int part = 0; part < weights.Length; part++)
        {
            TensorPrimitives.MultiplyAdd(Profile(part), weights[part], Mean, Mean);
        }
    }
}
