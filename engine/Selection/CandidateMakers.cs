using System.Numerics.Tensors;

namespace MicrogridEngine;

/// <summary>Ready-made values of <see cref="SelectionOptions.CandidateMaker"/>. A device whose best column is already known offers its next best instead.</summary>
public static class CandidateMakers
{
    private const double Noise = 0.3;

    /// <summary>Prices at the master's duals again, so each device offers its W best columns, much as a solution pool would.</summary>
    public static Func<Iteration, int, double[]> NextBest { get; } = (iteration, _) => iteration.Duals;

    /// <summary>Adds noise to the master's duals, in proportion to their distance from the best.</summary>
    public static Func<Iteration, int, double[]> Perturbed { get; } = (iteration, _) =>
    {
        double[] duals = iteration.Duals;
        double size = 1e-6 + (Noise * TensorPrimitives.Distance<double>(duals, iteration.Best.Duals) / Math.Sqrt(duals.Length));
        return Array.ConvertAll(duals, dual => dual + (size * ((2 * iteration.Uniform()) - 1)));
    };

    /// <summary>Candidate k is priced at 1 / 2^k of the way from the best duals to the master's.</summary>
    public static Func<Iteration, int, double[]> Smoothed { get; } = (iteration, candidate) =>
        [.. iteration.Best.Duals.Zip(iteration.Duals, (best, own) => best + Math.ScaleB(own - best, -candidate))];

    /// <summary>Each candidate is one subgradient step on from the last, beginning at the best duals. The step is Polyak's, aimed halfway up the gap.</summary>
    public static Func<Iteration, int, double[]> Ascent { get; } = (iteration, candidate) =>
    {
        Pricing best = iteration.Best, from = candidate == 1 ? best : iteration.Latest;
        double target = best.Bound + (0.5 * Math.Min(iteration.Value - best.Bound, Math.Abs(best.Bound) + (1e-3 * Math.Abs(iteration.Value))));
        double step = (target - from.Bound) / Math.Max(TensorPrimitives.SumOfSquares<double>(from.Subgradient), double.Epsilon);
        return [.. from.Duals.Zip(from.Subgradient, (dual, slope) => dual + (step * slope))];
    };
}
