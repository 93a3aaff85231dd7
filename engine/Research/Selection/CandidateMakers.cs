using System.Numerics.Tensors;
using MicrogridEngine.Methods;
using MicrogridEngine.Research;

namespace MicrogridEngine;

/// <summary>
/// Ready-made values of <see cref="SelectionOptions.CandidateMaker"/>. A device whose best column is already known
/// offers its next best instead.
/// </summary>
public static class CandidateMakers
{
    private const double Noise = 0.3;
    private const double FirstShare = 0.3;

    // Reactive power and the network's limits mostly cost nothing, so their duals should move less than the price of
    // energy.
    private const double Damping = 0.2;

    /// <summary>
    /// Prices at the master's duals again, so each device offers its W best columns, much as a solution pool would.
    /// </summary>
    public static Func<Iteration, int, double[]> NextBest { get; } =
        Named("next-best", (iteration, _) => iteration.Duals);

    /// <summary>Adds noise to the master's duals, in proportion to their distance from the best.</summary>
    public static Func<Iteration, int, double[]> Perturbed { get; } = Named("perturbed", (iteration, _) =>
        {
            double[] duals = iteration.Duals;
            double size =
                1e-6
                + (Noise * TensorPrimitives.Distance<double>(duals, iteration.Best.Duals) / Math.Sqrt(duals.Length));
            return Array.ConvertAll(duals, dual => dual + (size * ((2 * iteration.Uniform()) - 1)));
        });

    /// <summary>Candidate k is priced at 1 / 2^k of the way from the best duals to the master's.</summary>
    public static Func<Iteration, int, double[]> Smoothed { get; } =
        Named("smoothed", (iteration, candidate) => Towards(iteration, Math.ScaleB(1, -candidate)));

    /// <summary>
    /// Candidate 1 is priced between the best duals and the master's. Each later one is a subgradient step on,
    /// beginning at the best duals. The steps are Polyak's: the first aims at twice the gap, and each after it at half
    /// as much.
    /// </summary>
    public static Func<Iteration, int, double[]> Ascent { get; } = Named("ascent", (iteration, candidate) =>
        {
            Pricing best = iteration.Best,
                from = candidate == 2 ? best : iteration.Latest;
            if (candidate == 1)
            {
                return Towards(iteration, FirstShare);
            }

            // While artificial columns are in use the master's value says little about the optimum.
            double gap = Math.Min(
                iteration.Value - best.Bound,
                Math.Abs(best.Bound) + (0.01 * Math.Abs(iteration.Value))
            );
            double[] direction =
            [
                .. from.Subgradient.Select(
                    (slope, row) =>
                        iteration.View.RowAt(row).Key.Role == FleetNetwork.ActiveRole ? slope : Damping * slope
                ),
            ];
            double rise = TensorPrimitives.Dot<double>(direction, from.Subgradient),
                step = rise > 0 ? (best.Bound + Math.ScaleB(gap, 3 - candidate) - from.Bound) / rise : 0;
            return [.. from.Duals.Zip(direction, (dual, move) => dual + (step * move))];
        });

    private static Func<Iteration, int, double[]> Named(string name, Func<Iteration, int, double[]> maker) =>
        ReadyMade.Named($"{name}", maker);

    private static double[] Towards(Iteration iteration, double share) =>
        [.. iteration.Best.Duals.Zip(iteration.Duals, (best, own) => best + (share * (own - best)))];
}
