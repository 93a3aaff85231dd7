using System.Numerics.Tensors;
using MicrogridEngine.Common;
using MicrogridEngine.Research;

namespace MicrogridEngine;

/// <summary>
/// Ready-made values of <see cref="SelectionOptions.Distance"/>. Widths are multiples of the case's typical price.
/// </summary>
public static class DualDistances
{
    internal const double DefaultWidth = 0.05;

    // The slope inside the box, as a share of that outside.
    private const double InnerSlope = 0.1;

    /// <summary>The Euclidean norm of the difference.</summary>
    public static Func<double[], double[], double> Euclidean { get; } =
        ReadyMade.Named($"euclidean", (double[] centre, double[] duals) =>
            TensorPrimitives.Distance<double>(centre, duals)
        );

    /// <summary>The sum of how far each dual lies outside a box around the centre.</summary>
    /// <exception cref="InputException">The width is negative.</exception>
    public static Func<double[], double[], double> Box(double width) => ReadyMade.Named($"box {width}", Bent(width, 0));

    /// <summary>The same, but a move inside the box counts too, at a tenth.</summary>
    /// <exception cref="InputException">The width is negative.</exception>
    public static Func<double[], double[], double> PiecewiseLinear(double width) =>
        ReadyMade.Named($"piecewise {width}", Bent(width, InnerSlope));

    private static Func<double[], double[], double> Bent(double width, double innerSlope)
    {
        OptionRule.Require(width >= 0 && double.IsFinite(width), "box-width", "0 or more", width);
        return (centre, duals) =>
            centre
                .Select((middle, row) => Math.Abs(duals[row] - middle))
                .Sum(move => (innerSlope * Math.Min(move, width)) + Math.Max(0, move - width));
    }
}
