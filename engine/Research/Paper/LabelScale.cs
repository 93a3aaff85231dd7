using System.Numerics.Tensors;

namespace MicrogridEngine.Research;

/// <summary>
/// Maps a master's next duals and value to the range of a sigmoid, and back. Both are measured from the last solve, on
/// scales that shrink as it converges.
/// </summary>
/// <param name="Duals">The last duals, which map to one half.</param>
/// <param name="Move">A typical move of one dual.</param>
/// <param name="Value">The last value, which maps to 0.</param>
/// <param name="Gap">The fall to the best bound, which maps to 1.</param>
internal readonly record struct LabelScale(double[] Duals, double Move, double Value, double Gap)
{
    private const double Extreme = 1e-4;

    /// <summary>
    /// The typical move is the mean of the duals' distances from the previous ones and from the best, per row.
    /// </summary>
    public static LabelScale Of(MasterView view)
    {
        double[] duals = view.Padded(view.PastDuals[^1]),
            before = view.Padded(view.PastDuals.Count > 1 ? view.PastDuals[^2] : []);
        double distance =
            (
                TensorPrimitives.Distance<double>(duals, before)
                + TensorPrimitives.Distance<double>(duals, view.Padded(view.Best.Duals))
            ) / 2;
        return new(duals, Math.Max(distance / Math.Sqrt(duals.Length), 1e-9), view.Value, view.Gap);
    }

    public float Encode(Trial trial, Span<float> duals)
    {
        for (int row = 0; row < Duals.Length; row++)
        {
            duals[row] = (float)(1 / (1 + Math.Exp(-Math.Asinh((trial.Duals[row] - Duals[row]) / Move))));
        }

        return (float)Math.Clamp((Value - trial.Value) / Gap, 0, 1);
    }

    public Trial Decode(ReadOnlySpan<float> duals, float objective)
    {
        double[] decoded = new double[Duals.Length];
        for (int row = 0; row < decoded.Length; row++)
        {
            // The hyperbolic sine of the logit.
            double label = Math.Clamp(duals[row], Extreme, 1 - Extreme),
                odds = label / (1 - label);
            decoded[row] = Duals[row] + (Move * (odds - (1 / odds)) / 2);
        }

        return new(Value - (objective * Gap), decoded);
    }
}
