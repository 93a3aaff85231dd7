namespace MicrogridEngine.Numerics;

/// <summary>
/// The part of a <see cref="CostToGo.Move"/> that depends on the energy at the step's start: limits on the rise, as
/// where charging tapers, and a rebate on the first part of the rise. Each is linear in that energy, and is given as
/// seen from 0, so a convex cost to go stays convex.
/// </summary>
internal sealed class VaryingRise
{
    // The energies up to which it pays to rise with and without the rebate, and down to which it pays to fall.
    private (double Rebated, double Plain, double Fall) levels;

    /// <summary>No step begins with more energy than this, or with less than none.</summary>
    public double Highest { get; set; }

    /// <summary>The rise is at most each of these. No step may begin where one of them is negative.</summary>
    public List<Ray> Limits { get; } = [];

    /// <summary>
    /// The step's cost is lowered by this times the lesser of the rise and <see cref="RebatedRise"/>. Where that is
    /// negative, the rebate is a charge even on a step that does not rise.
    /// </summary>
    public double Rebate { get; set; }

    public Ray RebatedRise { get; set; }

    private double Tolerance => 1e-12 * Highest;

    /// <summary>How far the energy may rise from here, and how much of that has the rebate.</summary>
    public (double Most, double Rebated) From(double energy, in CostToGo.Move move)
    {
        var sweep = new Sweep(0, 0);
        (Ray most, Ray rebated) = From(energy, move, ref sweep);
        return (Math.Max(0, most.Value), Math.Max(0, rebated.Value));
    }

    /// <summary>Adds the rebate to the cost to go before a move that cannot rise.</summary>
    public void ApplyWithoutRise(Curve before)
    {
        if (Rebate > 0)
        {
            before.PenaliseBelow(-RebatedRise.Value / RebatedRise.Slope, Rebate * RebatedRise.Slope);
        }
    }

    /// <summary>The best change of energy under the last move that was applied.</summary>
    public double BestChange(double energy, in CostToGo.Move move)
    {
        var sweep = new Sweep(0, 0);
        (Ray most, Ray rebated) = From(energy, move, ref sweep);
        return BestChange(energy, move, most, rebated, ref sweep).Value;
    }

    /// <summary>
    /// Writes the cost to go before a convex move, given the convex one after it. The best change is linear in the
    /// energy over a few stretches, and each stretch takes its pieces from the energies that it leads to. Returns false
    /// if no energy leads to the curve.
    /// </summary>
    public bool Apply(in CostToGo.Move move, Curve after, Curve before)
    {
        levels = (
            after.WhereSlopePasses(Rebate - move.RiseCost, move.RisesEarly),
            after.WhereSlopePasses(-move.RiseCost, move.RisesEarly),
            move.MostFall > 0 ? after.WhereSlopePasses(-move.FallGain, includesEqual: true) : after.Right
        );
        bool hasBegun = false;
        double end = Math.Min(Highest, after.Right + move.MostFall);
        for (double energy = Math.Max(0, after.Left - move.MostRise); energy <= end + (1e3 * Tolerance); )
        {
            var sweep = new Sweep(end - energy, Tolerance);
            (Ray most, Ray rebated) = From(energy, move, ref sweep);
            Ray change = BestChange(energy, move, most, rebated, ref sweep),
                rise = sweep.Max(change, default),
                reached = new Ray(energy, 1) + change;
            Ray cost = (move.RiseCost * rise) - (Rebate * sweep.Min(rise, rebated)) + (move.FallGain * (change - rise));
            Ray room = sweep.Min(most, reached - new Ray(after.Left));
            bool isPossible = sweep.Min(default, room) == default;
            if (!hasBegun && room.Value >= -(sweep.Reach > 0 ? 1 : 1e3) * Tolerance)
            {
                before.Begin(energy, cost.Value + after.ValueAt(reached.Value));
                hasBegun = true;
            }

            if (sweep.Reach <= 0 || (hasBegun && !isPossible))
            {
                break;
            }

            double length = Math.Min(Math.Max(sweep.Reach, Tolerance), end - energy);
            if (isPossible)
            {
                before.AppendImage(after, reached, length, cost.Slope);
            }

            energy = length == end - energy ? end : energy + length;
        }

        return hasBegun;
    }

    private (Ray Most, Ray Rebated) From(double energy, in CostToGo.Move move, ref Sweep sweep)
    {
        Ray most = new(move.MostRise);
        foreach (Ray limit in Limits)
        {
            most = sweep.Min(most, limit.Moved(energy));
        }

        return (most, Rebate > 0 ? RebatedRise.Moved(energy) : default);
    }

    private Ray BestChange(double energy, in CostToGo.Move move, Ray most, Ray rebated, ref Sweep sweep)
    {
        Ray wanted = new(levels.Plain - energy, -1);
        wanted = Rebate > 0 ? sweep.Max(wanted, sweep.Min(rebated, new(levels.Rebated - energy, -1))) : wanted;
        return sweep.Min(
            sweep.Max(default, sweep.Min(most, wanted)),
            sweep.Max(new(levels.Fall - energy, -1), new(-move.MostFall))
        );
    }

    /// <summary>Chooses among rays just right of a point, and finds how far on all of its choices hold.</summary>
    private struct Sweep(double reach, double tolerance)
    {
        public double Reach { get; private set; } = reach;

        public Ray Min(Ray one, Ray other) => IsBelow(one - other) ? one : other;

        public Ray Max(Ray one, Ray other) => IsBelow(one - other) ? other : one;

        private bool IsBelow(Ray difference)
        {
            if (Math.Abs(difference.Value) <= tolerance)
            {
                return difference.Slope <= 0;
            }

            if (difference.Value * difference.Slope < 0)
            {
                Reach = double.MinNative(Reach, -difference.Value / difference.Slope);
            }

            return difference.Value < 0;
        }
    }
}
