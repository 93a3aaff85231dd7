using MicrogridEngine.Modelling;

namespace MicrogridEngine.Methods;

/// <summary>The best solution so far of a normalised formulation, in its units of money.</summary>
/// <param name="model">The formulation.</param>
/// <param name="gap">The relative gap asked for.</param>
/// <param name="trueCost">Gives a solution's true cost, or null if it is no solution after all.</param>
internal sealed class Incumbent(Formulation model, double gap, Func<double[], double?> trueCost)
{
    public double[]? Values { get; private set; }

    public double Cost { get; private set; } = double.PositiveInfinity;

    /// <summary>A bound at or above this proves the gap asked for, with a margin for rounding.</summary>
    public double Cutoff => Values is null ? double.PositiveInfinity : Cost - Allowance(Cost);

    /// <summary>A difference in cost that is only rounding.</summary>
    public double Negligible => model.NegligibleMoney / model.MoneyUnit;

    /// <summary>How far below a cost a bound may be, and still prove it.</summary>
    public double Allowance(double cost) => Math.Max(0.999 * gap * Math.Abs(cost), 0.5 * Negligible);

    /// <summary>
    /// Checks a solution, and keeps a copy if it is the cheapest so far. Returns false if the check refused it.
    /// </summary>
    public bool Offer(ReadOnlySpan<double> values) => Adopt(values[..model.Variables.Length].ToArray());

    /// <summary>
    /// Like <see cref="Offer"/>, but keeps the array itself, which may go on to hold a fleet's profiles.
    /// </summary>
    public bool Adopt(double[] solution)
    {
        Commitments.Snap(model, solution.AsSpan(0, model.Variables.Length));
        if (trueCost(solution) is not { } cost)
        {
            return false;
        }

        if (cost < Cost)
        {
            (Values, Cost) = (solution, cost);
        }

        return true;
    }
}
