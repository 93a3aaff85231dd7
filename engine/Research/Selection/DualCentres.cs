using System.Numerics.Tensors;
using MicrogridEngine.Common;
using MicrogridEngine.Research;

namespace MicrogridEngine;

/// <summary>Ready-made values of <see cref="SelectionOptions.Centre"/>.</summary>
public static class DualCentres
{
    internal const double DefaultDiscount = 0.5;

    /// <summary>The duals of the master just solved.</summary>
    public static Func<Iteration, double[]> Last { get; } =
        ReadyMade.Named($"last", (Iteration iteration) => iteration.Duals);

    /// <summary>
    /// The mean of the node's duals so far, each iteration weighing <paramref name="discount"/> times the one after it.
    /// </summary>
    /// <exception cref="InputException">The discount is not from 0 to 1.</exception>
    public static Func<Iteration, double[]> Discounted(double discount)
    {
        OptionRule.Require(discount is >= 0 and <= 1, "discount", "from 0 to 1", discount);
        return ReadyMade.Named($"discounted {discount}", (Iteration iteration) =>
        {
            (double[] sum, double weights) = (new double[iteration.Duals.Length], 0);
            foreach (double[] duals in iteration.PastDuals)
            {
                TensorPrimitives.MultiplyAdd(sum, discount, duals, sum);
                weights = (discount * weights) + 1;
            }

            TensorPrimitives.Divide(sum, weights, sum);
            return sum;
        });
    }
}
