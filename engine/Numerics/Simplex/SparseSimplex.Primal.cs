using System.Numerics;
using MicrogridEngine.Interop;

namespace MicrogridEngine.Numerics;

// The primal method, with Devex pricing and Harris's ratio test. It follows new columns and new costs.
internal sealed partial class SparseSimplex
{
    private const int StallsBeforePerturbing = 40;

    private SolverStatus RunPrimal(Deadline deadline)
    {
        primalWeight.AsSpan(0, variables).Fill(1);
        for (int stalls = 0; ; )
        {
            if (Interruption(deadline) is { } reason)
            {
                return reason;
            }

            if (factor.IsWorn)
            {
                Refresh();
            }

            int entering = ChooseEnteringVariable();
            if (entering < 0)
            {
                return SolverStatus.Optimal;
            }

            ReadOnlySpan<Entry> solvedColumn = SolveColumn(entering);
            double sign = direction[entering],
                range = upper[entering] - lower[entering];
            (int row, double pivot) = FindBlockingRow(solvedColumn, sign, range);
            if (row < 0)
            {
                if (double.IsInfinity(range))
                {
                    return SolverStatus.Failed;
                }

                Kernels.AddScaled(basicValue, -sign * range, solvedColumn);
                MakeNonbasic(entering, sign > 0);
                Iterations++;
                continue;
            }

            ReadOnlySpan<Entry> solvedRow = SolveRow(row);
            if (!factor.IsFresh && !Agree(pivot, EntryAt(solvedRow, entering)))
            {
                Refresh();
                continue;
            }

            bool leavesAtUpper = sign * pivot < 0;
            double room = RoomToLeave(row, leavesAtUpper);
            UpdatePrimalWeights(primalWeight[entering] / (pivot * pivot), solvedRow, basic[row]);
            Exchange(entering, sign * room / Math.Abs(pivot), row, leavesAtUpper, pivot, solvedColumn, solvedRow);
            stalls = room > PrimalTolerance ? 0 : stalls + 1;
            if (stalls == StallsBeforePerturbing)
            {
                WidenBasicBounds();
                stalls = 0;
            }
        }
    }

    private int ChooseEnteringVariable()
    {
        int best = -1;
        double bestScore = 0;
        var threshold = new Vector<double>(-dualTolerance);
        for (int first = 0; first < variables; first += Vector<double>.Count)
        {
            if (
                Vector.LessThanAny(
                    new Vector<double>(direction, first) * new Vector<double>(reducedCost, first),
                    threshold
                )
            )
            {
                for (int variable = first; variable < first + Vector<double>.Count; variable++)
                {
                    double slope = direction[variable] * reducedCost[variable];
                    if (slope < -dualTolerance && (best < 0 || slope * slope > bestScore * primalWeight[variable]))
                    {
                        (best, bestScore) = (variable, slope * slope / primalWeight[variable]);
                    }
                }
            }
        }

        return best;
    }

    /// <summary>The row that first stops the entering variable, or -1 if it reaches the end of its own range.</summary>
    private Entry FindBlockingRow(ReadOnlySpan<Entry> solvedColumn, double sign, double range)
    {
        double step = double.PositiveInfinity;
        foreach (ref readonly Entry entry in solvedColumn)
        {
            double speed = Math.Abs(entry.Value),
                room = Math.Max(0, Room(entry.Index, sign * entry.Value < 0) + (0.5 * PrimalTolerance));
            if (speed > 1e-9 && room < step * speed)
            {
                step = room / speed;
            }
        }

        Entry best = new(-1, 0);
        if (step < range)
        {
            foreach (ref readonly Entry entry in solvedColumn)
            {
                double speed = Math.Abs(entry.Value);
                if (
                    speed > Math.Abs(best.Value)
                    && Room(entry.Index, sign * entry.Value < 0) <= step * speed * (1 + 1e-15)
                )
                {
                    best = entry;
                }
            }
        }

        return best;
    }

    private double Room(int row, bool upwards) =>
        upwards ? basicUpper[row] - basicValue[row] : basicValue[row] - basicLower[row];

    /// <summary>
    /// If a variable is already slightly past its bound, the bound is shifted to it, so that no step has a negative
    /// length.
    /// </summary>
    private double RoomToLeave(int row, bool upwards)
    {
        double room = Room(row, upwards);
        if (room < 0)
        {
            int leaving = basic[row];
            bool isFixed = lower[leaving] == upper[leaving];
            upper[leaving] = upwards || isFixed ? basicValue[row] : upper[leaving];
            lower[leaving] = !upwards || isFixed ? basicValue[row] : lower[leaving];
        }

        return Math.Max(0, room);
    }

    private void UpdatePrimalWeights(double scale, ReadOnlySpan<Entry> solvedRow, int leaving)
    {
        if (scale > 1e8)
        {
            primalWeight.AsSpan(0, variables).Fill(1);
            return;
        }

        foreach (ref readonly Entry entry in solvedRow)
        {
            primalWeight[entry.Index] = double.MaxNative(primalWeight[entry.Index], scale * entry.Value * entry.Value);
        }

        primalWeight[leaving] = Math.Max(scale, 1);
    }

    private void WidenBasicBounds()
    {
        for (int row = 0; row < rows; row++)
        {
            int variable = basic[row];
            double width = lower[variable] == upper[variable] ? 0 : 1e-7 * Kernels.Jitter(variable + Iterations);
            (basicLower[row], basicUpper[row]) = (lower[variable] -= width, upper[variable] += width);
        }
    }
}
