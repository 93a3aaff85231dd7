using System.Numerics;
using MicrogridEngine.Interop;

namespace MicrogridEngine.Numerics;

// The dual method, with Devex pricing and long steps. It follows new rows and new bounds, and starts from nothing.
internal sealed partial class SparseSimplex
{
    private readonly LongStepRatioTest ratioTest = new();

    /// <summary>Reaches a feasible basis. Costs are shifted on the way, so it need not be optimal.</summary>
    private SolverStatus RunDual(Deadline deadline)
    {
        MakeDualFeasible();
        dualWeight.AsSpan(0, rows).Fill(1);
        while (true)
        {
            if (Interruption(deadline) is { } reason)
            {
                return reason;
            }

            int row = ChooseLeavingRow();
            if (row < 0)
            {
                givenCost.AsSpan(0, variables).CopyTo(cost);
                ComputeReducedCosts();
                return SolverStatus.Optimal;
            }

            bool wasFresh = factor.IsFresh,
                pivoted = TryDualPivot(row);
            if (!pivoted && wasFresh)
            {
                return SolverStatus.Infeasible;
            }

            if (!pivoted || factor.IsWorn)
            {
                Refresh();
                dualWeight.AsSpan(0, rows).Fill(1);
            }
        }
    }

    /// <summary>
    /// Flips each variable whose reduced cost has the wrong sign, or else shifts its cost. Small extra shifts break
    /// ties.
    /// </summary>
    private void MakeDualFeasible()
    {
        bool flipped = false;
        for (int variable = 0; variable < variables; variable++)
        {
            double slope = direction[variable] * reducedCost[variable];
            if (slope < -dualTolerance && double.IsFinite(upper[variable] - lower[variable]))
            {
                MakeNonbasic(variable, direction[variable] > 0);
                (slope, flipped) = (-slope, true);
            }

            double shift =
                direction[variable] * (Math.Max(0, -slope) + (1e3 * dualTolerance * Kernels.Jitter(variable)));
            cost[variable] += shift;
            reducedCost[variable] += shift;
        }

        if (flipped)
        {
            ComputeValues();
        }
    }

    private int ChooseLeavingRow()
    {
        int best = -1;
        double bestScore = 0;
        var tolerance = new Vector<double>(PrimalTolerance);
        for (int first = 0; first < rows; first += Vector<double>.Count)
        {
            var values = new Vector<double>(basicValue, first);
            if (
                Vector.GreaterThanAny(
                    Vector.MaxNative(
                        new Vector<double>(basicLower, first) - values,
                        values - new Vector<double>(basicUpper, first)
                    ),
                    tolerance
                )
            )
            {
                for (int row = first; row < first + Vector<double>.Count; row++)
                {
                    double excess = double.MaxNative(
                        basicLower[row] - basicValue[row],
                        basicValue[row] - basicUpper[row]
                    );
                    if (excess > PrimalTolerance && (best < 0 || excess * excess > bestScore * dualWeight[row]))
                    {
                        (best, bestScore) = (row, excess * excess / dualWeight[row]);
                    }
                }
            }
        }

        return best;
    }

    private bool TryDualPivot(int row)
    {
        bool isAbove = basicValue[row] > basicUpper[row];
        double sign = isAbove ? 1 : -1,
            bound = isAbove ? basicUpper[row] : basicLower[row];
        ReadOnlySpan<Entry> solvedRow = SolveRow(row);
        ratioTest.Clear(solvedRow.Length);
        foreach ((int variable, double value) in solvedRow)
        {
            ratioTest.Offer(
                variable,
                sign * value * direction[variable],
                direction[variable] * reducedCost[variable],
                upper[variable] - lower[variable]
            );
        }

        int entering = ratioTest.Choose(Math.Abs(basicValue[row] - bound), dualTolerance);
        if (entering < 0)
        {
            return false;
        }

        Flip(ratioTest.Flips);
        ReadOnlySpan<Entry> solvedColumn = SolveColumn(entering);
        double pivot = EntryAt(solvedColumn, row);
        if (pivot == 0 || (!factor.IsFresh && !Agree(pivot, EntryAt(solvedRow, entering))))
        {
            return false;
        }

        if (direction[entering] * reducedCost[entering] < 0)
        {
            cost[entering] -= reducedCost[entering];
            reducedCost[entering] = 0;
        }

        double scale = dualWeight[row] / (pivot * pivot);
        foreach (ref readonly Entry entry in solvedColumn)
        {
            dualWeight[entry.Index] = double.MaxNative(dualWeight[entry.Index], scale * entry.Value * entry.Value);
        }

        dualWeight[row] = Math.Max(scale, 1);
        Exchange(entering, (basicValue[row] - bound) / pivot, row, isAbove, pivot, solvedColumn, solvedRow);
        return true;
    }

    private void Flip(ReadOnlySpan<LongStepRatioTest.Breakpoint> flips)
    {
        if (flips.IsEmpty)
        {
            return;
        }

        foreach (ref readonly LongStepRatioTest.Breakpoint flip in flips)
        {
            Kernels.AddScaled(work, direction[flip.Variable] * flip.Range, byVariable[flip.Variable]);
            MakeNonbasic(flip.Variable, direction[flip.Variable] > 0);
        }

        factor.Solve(work);
        Kernels.AddScaled(basicValue.AsSpan(0, Work.Length), -1, Work);
        Work.Clear();
    }
}
