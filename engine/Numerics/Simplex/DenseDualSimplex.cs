using MicrogridEngine.Interop;

namespace MicrogridEngine.Numerics;

/// <summary>
/// A dual simplex method on a dense tableau, for LPs with a few dozen rows whose variables all lie within [0, 1]. With
/// everything boxed, any basis is dual feasible after flips, so each solve starts from the last whatever has changed.
/// Variable j is structural below <c>size</c>, and above it the value of row j - size. The tableau gives each basic
/// variable in terms of the nonbasic ones.
/// </summary>
internal sealed class DenseDualSimplex
{
    private const double PrimalTolerance = 1e-9;
    private const int PivotsBeforeReset = 2000;

    private readonly int size;
    private readonly int stride;
    private readonly LongStepRatioTest ratioTest = new();

    // By column of the tableau.
    private readonly int[] nonbasic;
    private readonly double[] nonbasicValue;
    private readonly double[] direction;
    private readonly double[] range;
    private readonly double[] reducedCost;
    private readonly double[] scratch;

    // By row.
    private double[] original = [];
    private double[] tableau = [];
    private int[] basic = [];
    private double[] basicValue = [];

    // By variable.
    private double[] lower;
    private double[] upper;
    private int pivotsSinceReset;

    public DenseDualSimplex(int size)
    {
        (this.size, stride) = (size, Kernels.Padded(size));
        nonbasic = new int[size];
        (nonbasicValue, direction, range, reducedCost, scratch) = (
            new double[stride],
            new double[stride],
            new double[stride],
            new double[stride],
            new double[stride]
        );
        (Cost, Values, lower, upper) = (
            new double[stride],
            new double[stride],
            new double[size + 16],
            new double[size + 16]
        );
        upper.AsSpan(0, size).Fill(1);
        Reset();
    }

    public int RowCount { get; private set; }

    /// <summary>The costs, which the caller may change between solves.</summary>
    public double[] Cost { get; }

    public double[] Values { get; }

    /// <summary>The multiplications done so far, roughly.</summary>
    public long Work { get; private set; }

    public void SetBounds(int variable, double least, double most) =>
        (lower[variable], upper[variable]) = (least, most);

    public void SetRowBounds(int row, double least, double most) => SetBounds(size + row, least, most);

    /// <summary>Adds a row, keeping the basis. <see cref="Resume"/> may follow.</summary>
    public void AddRow(double least, double most, ReadOnlySpan<int> variables, ReadOnlySpan<double> coefficients)
    {
        int row = RowCount++;
        Kernels.Reserve(ref original, Math.Max(RowCount, 8) * stride);
        Kernels.Reserve(ref tableau, Math.Max(RowCount, 8) * stride);
        Kernels.Reserve(ref basic, RowCount);
        Kernels.Reserve(ref basicValue, RowCount);
        Kernels.Reserve(ref lower, size + RowCount);
        Kernels.Reserve(ref upper, size + RowCount);
        Span<double> written = Original(row);
        double lowest = 0,
            highest = 0;
        for (int entry = 0; entry < variables.Length; entry++)
        {
            written[variables[entry]] = coefficients[entry];
            (lowest, highest) = (lowest + Math.Min(0, coefficients[entry]), highest + Math.Max(0, coefficients[entry]));
        }

        (lower[size + row], upper[size + row]) = (
            Math.Min(most, Math.Max(least, lowest)),
            Math.Max(least, Math.Min(most, highest))
        );
        Express(written, Tableau(row), row);
        (basic[row], basicValue[row]) = (size + row, Kernels.Dot(Tableau(row), nonbasicValue));
    }

    /// <summary>Solves after costs or bounds have changed.</summary>
    public SolverStatus Solve()
    {
        if (pivotsSinceReset > PivotsBeforeReset)
        {
            Reset();
        }

        Start(perturbation: 0);
        return Resume();
    }

    /// <summary>
    /// Solves after rows have been added. Infeasibility is proved from the rows as given, and an optimum satisfies
    /// them.
    /// </summary>
    public SolverStatus Resume()
    {
        SolverStatus status = Iterate();
        for (double perturbation = 1e-9; status == SolverStatus.Failed && perturbation < 1e-4; perturbation *= 100)
        {
            Reset();
            Start(perturbation);
            status = Iterate();
        }

        return status;
    }

    /// <summary>
    /// Moves the kept rows into the objective at their present duals: writes the costs that this leaves on the
    /// variables, and returns the constant. Minimising that over any set of values bounds the LP over the same set, at
    /// any costs changed alike.
    /// </summary>
    public double Relax(ReadOnlySpan<bool> isRowKept, Span<double> costs)
    {
        Cost.CopyTo(costs);
        double constant = 0;
        for (int column = 0; column < size; column++)
        {
            int variable = nonbasic[column];
            if (variable >= size && isRowKept[variable - size] && reducedCost[column] is not 0 and var dual)
            {
                Kernels.AddScaled(costs, -dual, Original(variable - size));
                constant += dual * (dual > 0 ? lower[variable] : upper[variable]);
            }
        }

        return constant;
    }

    private Span<double> Original(int row) => original.AsSpan(row * stride, stride);

    private Span<double> Tableau(int row) => tableau.AsSpan(row * stride, stride);

    private void Reset()
    {
        original.AsSpan(0, RowCount * stride).CopyTo(tableau);
        for (int column = 0; column < size; column++)
        {
            nonbasic[column] = column;
        }

        for (int row = 0; row < RowCount; row++)
        {
            basic[row] = size + row;
        }

        pivotsSinceReset = 0;
    }

    /// <summary>Rewrites a linear function of the structural variables in terms of the nonbasic ones.</summary>
    private void Express(ReadOnlySpan<double> function, Span<double> result, int rows)
    {
        for (int column = 0; column < size; column++)
        {
            result[column] = nonbasic[column] < size ? function[nonbasic[column]] : 0;
        }

        for (int row = 0; row < rows; row++)
        {
            if (basic[row] < size && function[basic[row]] is not 0 and var coefficient)
            {
                Kernels.AddScaled(result, coefficient, Tableau(row));
            }
        }
    }

    private void Start(double perturbation)
    {
        Express(Cost, reducedCost, RowCount);
        for (int column = 0; column < size; column++)
        {
            double cost = reducedCost[column];
            bool atUpper = cost < -1e-11 || (cost <= 1e-11 && direction[column] < 0);
            MakeNonbasic(column, atUpper);
            if (perturbation > 0)
            {
                reducedCost[column] += direction[column] * perturbation * Kernels.Jitter(column);
            }
        }

        for (int row = 0; row < RowCount; row++)
        {
            basicValue[row] = Kernels.Dot(Tableau(row), nonbasicValue);
        }

        Work += (RowCount + 20L) * stride;
    }

    private SolverStatus Iterate()
    {
        for (int left = 100 + (10 * RowCount) + size; left > 0; left--)
        {
            int row = ChooseLeavingRow();
            if (row < 0)
            {
                return ReadValues() ? SolverStatus.Optimal : SolverStatus.Failed;
            }

            int leaving = basic[row];
            bool isAbove = basicValue[row] > upper[leaving];
            double sign = isAbove ? -1 : 1,
                bound = isAbove ? upper[leaving] : lower[leaving];
            ReadOnlySpan<double> pivotRow = Tableau(row);
            ratioTest.Clear(size);
            for (int column = 0; column < size; column++)
            {
                ratioTest.Offer(
                    column,
                    sign * pivotRow[column] * direction[column],
                    direction[column] * reducedCost[column],
                    range[column]
                );
            }

            int entering = ratioTest.Choose(Math.Abs(basicValue[row] - bound), 1e-11);
            if (entering >= 0)
            {
                foreach (ref readonly LongStepRatioTest.Breakpoint flip in ratioTest.Flips)
                {
                    Move(flip.Variable, direction[flip.Variable] * flip.Range);
                    MakeNonbasic(flip.Variable, direction[flip.Variable] > 0);
                }

                Pivot(row, entering, (bound - basicValue[row]) / pivotRow[entering], isAbove);
            }
            else if (ProvesInfeasible(row))
            {
                return SolverStatus.Infeasible;
            }
            else if (!Forgive(row, bound))
            {
                break;
            }
        }

        return SolverStatus.Failed;
    }

    private int ChooseLeavingRow()
    {
        int best = -1;
        double bestScore = 0;
        for (int row = 0; row < RowCount; row++)
        {
            double excess = double.MaxNative(lower[basic[row]] - basicValue[row], basicValue[row] - upper[basic[row]]);
            if (
                excess > PrimalTolerance
                && excess * excess / (1 + Kernels.Dot(Tableau(row), Tableau(row))) is var score
                && score > bestScore
            )
            {
                (best, bestScore) = (row, score);
            }
        }

        return best;
    }

    private void Move(int column, double step)
    {
        for (int row = 0; row < RowCount; row++)
        {
            basicValue[row] += step * tableau[(row * stride) + column];
        }
    }

    private void Pivot(int row, int column, double step, bool leavesAtUpper)
    {
        Move(column, step);
        basicValue[row] = nonbasicValue[column] + step;
        (basic[row], nonbasic[column]) = (nonbasic[column], basic[row]);
        MakeNonbasic(column, leavesAtUpper);

        Span<double> pivotRow = Tableau(row);
        double reciprocal = 1 / pivotRow[column];
        pivotRow[column] = -1;
        Kernels.Scale(pivotRow, -reciprocal);
        for (int other = 0; other < RowCount; other++)
        {
            if (other != row)
            {
                Substitute(Tableau(other), column, pivotRow);
            }
        }

        Substitute(reducedCost, column, pivotRow);
        pivotsSinceReset++;
        Work += (RowCount + 20L) * stride;
    }

    private static void Substitute(Span<double> target, int column, ReadOnlySpan<double> pivotRow)
    {
        double factor = target[column];
        target[column] = 0;
        if (Math.Abs(factor) > 1e-14)
        {
            Kernels.AddScaled(target, factor, pivotRow);
        }
    }

    private void MakeNonbasic(int column, bool atUpper)
    {
        double least = lower[nonbasic[column]],
            most = upper[nonbasic[column]];
        (nonbasicValue[column], range[column], direction[column]) = (
            atUpper ? most : least,
            most - least,
            least == most ? 0
            : atUpper ? -1
            : 1
        );
    }

    /// <summary>Writes the values, and checks the binding rows against them, since the tableau drifts.</summary>
    private bool ReadValues()
    {
        for (int row = 0; row < RowCount; row++)
        {
            if (basic[row] < size)
            {
                Values[basic[row]] = basicValue[row];
            }
        }

        for (int column = 0; column < size; column++)
        {
            if (nonbasic[column] < size)
            {
                Values[nonbasic[column]] = nonbasicValue[column];
            }
        }

        for (int row = 0; row < RowCount; row++)
        {
            double value = Kernels.Dot(Original(row), Values);
            if (
                !(
                    value >= lower[size + row] - (20 * PrimalTolerance)
                    && value <= upper[size + row] + (20 * PrimalTolerance)
                )
            )
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Whether the tableau's row, taken as multipliers of the rows as given, is a certificate in Farkas's sense.
    /// </summary>
    private bool ProvesInfeasible(int row)
    {
        Array.Clear(scratch);
        double least = 0,
            most = 0,
            scale = 1;
        for (int column = -1; column < size; column++)
        {
            (int variable, double multiplier) =
                column < 0 ? (basic[row], 1) : (nonbasic[column], -Tableau(row)[column]);
            if (variable >= size)
            {
                Kernels.AddScaled(scratch, -multiplier, Original(variable - size));
                Widen(variable, multiplier);
                scale += Math.Abs(multiplier);
            }
        }

        for (int variable = 0; variable < size; variable++)
        {
            Widen(variable, scratch[variable]);
        }

        return least > 1e-10 * scale || most < -1e-10 * scale;

        void Widen(int variable, double coefficient)
        {
            least += coefficient * (coefficient > 0 ? lower[variable] : upper[variable]);
            most += coefficient * (coefficient > 0 ? upper[variable] : lower[variable]);
        }
    }

    /// <summary>
    /// If no pivot can fix a row, yet the row does not prove infeasibility, a small violation is only rounding and is
    /// accepted.
    /// </summary>
    private bool Forgive(int row, double bound)
    {
        bool isRounding = Math.Abs(basicValue[row] - bound) < 10 * PrimalTolerance;
        basicValue[row] = bound;
        return isRounding;
    }
}
