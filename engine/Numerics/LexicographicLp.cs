using MicrogridEngine.Interop;

namespace MicrogridEngine.Numerics;

/// <summary>
/// An LP with a second objective, which chooses among the optima of the first. Those optima are the solutions in which
/// every column with a reduced cost, and every row with a dual, stays where it is. All columns come before any row.
/// </summary>
/// <param name="lp">An empty solver, which it then owns.</param>
internal sealed class LexicographicLp(ILpSolver lp) : ILpSolver
{
    // In a program whose costs are of ordinary size, a smaller reduced cost or dual is rounding.
    private const double Tolerance = 1e-8;

    private readonly List<(double Cost, double Lower, double Upper)> columns = [];
    private readonly List<(double Lower, double Upper, int[] Columns, double[] Values)> rows = [];
    private double[] values = [];
    private double[] duals = [];

    /// <summary>By column, the second objective. While it is null, ties are left as they fall.</summary>
    public double[]? SecondCosts { get; set; }

    public int ColumnCount => lp.ColumnCount;

    public ReadOnlySpan<double> Values => values;

    /// <summary>The duals of the first objective.</summary>
    public ReadOnlySpan<double> Duals => duals;

    public long Iterations => lp.Iterations;

    public void AddRow(double lower, double upper, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        rows.Add((lower, upper, columns.ToArray(), values.ToArray()));
        lp.AddRow(lower, upper, columns, values);
    }

    public void AddColumn(double cost, double lower, double upper, ReadOnlySpan<int> rows, ReadOnlySpan<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(rows.Length, 0);
        columns.Add((cost, lower, upper));
        lp.AddColumn(cost, lower, upper, [], []);
    }

    public void RemoveColumns(ReadOnlySpan<bool> marked) => throw new NotSupportedException();

    public void SetCost(int column, double cost)
    {
        columns[column] = columns[column] with { Cost = cost };
        lp.SetCost(column, cost);
    }

    public void SetBounds(int column, double lower, double upper)
    {
        columns[column] = (columns[column].Cost, lower, upper);
        lp.SetBounds(column, lower, upper);
    }

    public void SetRowBounds(int row, double lower, double upper)
    {
        rows[row] = rows[row] with { Lower = lower, Upper = upper };
        lp.SetRowBounds(row, lower, upper);
    }

    public SolverStatus Solve(Deadline deadline)
    {
        SolverStatus status = lp.Solve(deadline);
        if (status != SolverStatus.Optimal)
        {
            return status;
        }

        (values, duals) = (lp.Values.ToArray(), lp.Duals.ToArray());
        if (SecondCosts is { } second)
        {
            KeepToOptima(second);
            values = lp.Solve(deadline) == SolverStatus.Optimal ? lp.Values.ToArray() : values;
            Restore();
        }

        return status;
    }

    public void Dispose() => lp.Dispose();

    private void KeepToOptima(double[] second)
    {
        double[] reducedCosts = [.. columns.Select(column => column.Cost)];
        for (int row = 0; row < rows.Count; row++)
        {
            (double lower, double upper, int[] entries, double[] coefficients) = rows[row];
            for (int entry = 0; entry < entries.Length; entry++)
            {
                reducedCosts[entries[entry]] -= duals[row] * coefficients[entry];
            }

            double binding = duals[row] > 0 ? lower : upper;
            if (Math.Abs(duals[row]) > Tolerance && double.IsFinite(binding))
            {
                lp.SetRowBounds(row, binding, binding);
            }
        }

        for (int column = 0; column < columns.Count; column++)
        {
            lp.SetCost(column, second[column]);
            if (Math.Abs(reducedCosts[column]) > Tolerance)
            {
                lp.SetBounds(column, values[column], values[column]);
            }
        }
    }

    private void Restore()
    {
        for (int row = 0; row < rows.Count; row++)
        {
            lp.SetRowBounds(row, rows[row].Lower, rows[row].Upper);
        }

        for (int column = 0; column < columns.Count; column++)
        {
            lp.SetCost(column, columns[column].Cost);
            lp.SetBounds(column, columns[column].Lower, columns[column].Upper);
        }
    }
}
