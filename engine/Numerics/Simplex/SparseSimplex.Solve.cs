using MicrogridEngine.Interop;

namespace MicrogridEngine.Numerics;

// The driver, and the linear algebra that the primal and dual methods share.
internal sealed partial class SparseSimplex
{
    private const double PrimalTolerance = 1e-9;
    private const int MostPasses = 12;

    private readonly BasisFactor factor = new();
    private double dualTolerance;
    private long iterationLimit;

    // By variable. Costs and bounds are shifted during a pass. A nonbasic variable that can move has direction 1 or -1.
    private double[] cost = [];
    private double[] lower = [];
    private double[] upper = [];
    private double[] direction = [];
    private double[] reducedCost = [];
    private double[] primalWeight = [];
    private double[] pivotRowWork = [];

    // By row, for the variable that is basic there.
    private double[] basicValue = [];
    private double[] basicLower = [];
    private double[] basicUpper = [];
    private double[] dualWeight = [];
    private double[] work = [];

    private Entry[] column = [];
    private Entry[] inverseRow = [];
    private Entry[] pivotRow = [];

    private Span<double> Work => work.AsSpan(0, Kernels.Padded(rows));

    public SolverStatus Solve(Deadline deadline)
    {
        Prepare();
        for (int pass = 0; pass < MostPasses; pass++)
        {
            if (pass == MostPasses / 2)
            {
                StartFromLogicals();
            }

            iterationLimit = Iterations + 1000 + (20L * rows);
            RestoreProgram(refactor: !isFactored || pass > 1);
            bool isFeasible = ChooseLeavingRow() < 0;
            if (isFeasible && ChooseEnteringVariable() < 0)
            {
                WriteValues();
                return SolverStatus.Optimal;
            }

            SolverStatus status = isFeasible ? SolverStatus.Optimal : RunDual(deadline);
            status = status == SolverStatus.Optimal ? RunPrimal(deadline) : status;
            if (status is SolverStatus.Infeasible or SolverStatus.Stopped)
            {
                return status;
            }
        }

        return SolverStatus.Failed;
    }

    private void Prepare()
    {
        int width = Kernels.Padded(variables + 1),
            height = Kernels.Padded(rows + 1);
        if (cost.Length < width)
        {
            width *= 2;
            (cost, lower, upper, direction, pivotRow) = (
                new double[width],
                new double[width],
                new double[width],
                new double[width],
                new Entry[width + 1]
            );
            (reducedCost, primalWeight, pivotRowWork, columnValues) = (
                new double[width],
                new double[width],
                new double[width],
                new double[width]
            );
        }

        if (work.Length < height)
        {
            height = Kernels.Padded(height + (height / 4));
            (basicValue, basicLower, basicUpper, dualWeight) = (
                new double[height],
                new double[height],
                new double[height],
                new double[height]
            );
            (work, duals, column, inverseRow) = (
                new double[height],
                new double[height],
                new Entry[height + 1],
                new Entry[height + 1]
            );
        }

        if (!isByRowCurrent)
        {
            Kernels.Reserve(ref scratch, rows);
            byRow.Transpose(byVariable, scratch.AsSpan(0, rows), SpareInRow);
            isByRowCurrent = true;
        }

        direction.AsSpan(variables).Clear();
    }

    private void StartFromLogicals()
    {
        place.AsSpan(0, variables).Clear();
        for (int row = 0; row < rows; row++)
        {
            (basic[row], place[logicalOfRow[row]]) = (logicalOfRow[row], Place.Basic);
        }
    }

    /// <summary>Undoes all shifts, and finds the basis's values and reduced costs afresh.</summary>
    private void RestoreProgram(bool refactor)
    {
        givenCost.AsSpan(0, variables).CopyTo(cost);
        givenLower.AsSpan(0, variables).CopyTo(lower);
        givenUpper.AsSpan(0, variables).CopyTo(upper);
        if (refactor)
        {
            Refactor();
        }

        ComputeValues();
        ComputeReducedCosts();
    }

    private void Refactor()
    {
        Span<int> basis = basic.AsSpan(0, rows);
        if (!factor.Factor(byVariable, basis, logicalOfRow))
        {
            foreach (ref Place where in place.AsSpan(0, variables))
            {
                where = where == Place.Basic ? Place.AtLower : where;
            }

            foreach (int variable in basis)
            {
                place[variable] = Place.Basic;
            }
        }

        isFactored = true;
    }

    private void ComputeValues()
    {
        for (int variable = 0; variable < variables; variable++)
        {
            if (place[variable] == Place.Basic)
            {
                direction[variable] = 0;
                continue;
            }

            bool atUpper =
                double.IsInfinity(lower[variable])
                || (place[variable] == Place.AtUpper && double.IsFinite(upper[variable]));
            MakeNonbasic(variable, atUpper);
            if (NonbasicValue(variable) is not 0 and var value)
            {
                Kernels.AddScaled(work, -value, byVariable[variable]);
            }
        }

        factor.Solve(work);
        for (int row = 0; row < rows; row++)
        {
            (basicValue[row], basicLower[row], basicUpper[row], work[row]) = (
                work[row],
                lower[basic[row]],
                upper[basic[row]],
                0
            );
        }
    }

    private void ComputeReducedCosts()
    {
        for (int row = 0; row < rows; row++)
        {
            duals[row] = cost[basic[row]];
        }

        factor.SolveTransposed(duals);
        cost.AsSpan(0, variables).CopyTo(reducedCost);
        double largest = 100;
        for (int row = 0; row < rows; row++)
        {
            if (duals[row] != 0)
            {
                Kernels.AddScaled(reducedCost, -duals[row], byRow[row]);
                largest = Math.Abs(duals[row]) > largest ? Math.Abs(duals[row]) : largest;
            }
        }

        dualTolerance = 1e-11 * largest;
    }

    private void WriteValues()
    {
        solved = (ColumnCount, rows);

        // The weights are not needed between solves.
        Span<double> values = primalWeight;
        for (int row = 0; row < rows; row++)
        {
            values[basic[row]] = basicValue[row];
        }

        for (int index = 0; index < ColumnCount; index++)
        {
            int variable = variableOfColumn[index];
            columnValues[index] = place[variable] == Place.Basic ? values[variable] : NonbasicValue(variable);
        }
    }

    private ReadOnlySpan<Entry> SolveColumn(int variable)
    {
        Kernels.AddScaled(work, 1, byVariable[variable]);
        factor.Solve(work);
        return column.AsSpan(0, Kernels.Drain(Work, column));
    }

    /// <summary>One row of the tableau, by variable.</summary>
    private ReadOnlySpan<Entry> SolveRow(int row)
    {
        factor.InvertRow(row, work);
        foreach (ref readonly Entry entry in inverseRow.AsSpan(0, Kernels.Drain(Work, inverseRow)))
        {
            Kernels.AddScaled(pivotRowWork, entry.Value, byRow[entry.Index]);
        }

        return pivotRow.AsSpan(0, Kernels.Drain(pivotRowWork.AsSpan(0, Kernels.Padded(variables)), pivotRow));
    }

    /// <summary>
    /// Moves the entering variable by <paramref name="step"/>, and swaps it for the one that is basic at the row.
    /// </summary>
    private void Exchange(
        int entering,
        double step,
        int row,
        bool leavesAtUpper,
        double pivot,
        ReadOnlySpan<Entry> solvedColumn,
        ReadOnlySpan<Entry> solvedRow
    )
    {
        Kernels.AddScaled(basicValue, -step, solvedColumn);
        Kernels.AddScaled(reducedCost, -reducedCost[entering] / pivot, solvedRow);
        MakeNonbasic(basic[row], leavesAtUpper);
        (basicValue[row], basicLower[row], basicUpper[row]) = (
            NonbasicValue(entering) + step,
            lower[entering],
            upper[entering]
        );
        (basic[row], place[entering], direction[entering], reducedCost[entering]) = (entering, Place.Basic, 0, 0);
        factor.Update(row, pivot, solvedColumn);
        Iterations++;
    }

    private void Refresh()
    {
        Refactor();
        ComputeValues();
        ComputeReducedCosts();
    }

    /// <summary>Why a run must end before its next iteration, if it must.</summary>
    private SolverStatus? Interruption(Deadline deadline) =>
        Iterations >= iterationLimit ? SolverStatus.Failed
        : Iterations % 32 == 31 && deadline.HasPassed ? SolverStatus.Stopped
        : null;

    private void MakeNonbasic(int variable, bool atUpper)
    {
        place[variable] = atUpper ? Place.AtUpper : Place.AtLower;
        direction[variable] =
            lower[variable] == upper[variable] ? 0
            : atUpper ? -1
            : 1;
    }

    private double NonbasicValue(int variable) => place[variable] == Place.AtUpper ? upper[variable] : lower[variable];

    private static double EntryAt(ReadOnlySpan<Entry> entries, int index)
    {
        foreach (ref readonly Entry entry in entries)
        {
            if (entry.Index == index)
            {
                return entry.Value;
            }
        }

        return 0;
    }

    /// <summary>A pivot found by row and by column differs only if the factors have lost accuracy.</summary>
    private static bool Agree(double byColumn, double byRow) => Math.Abs(byColumn - byRow) <= 1e-7 * Math.Abs(byColumn);
}
