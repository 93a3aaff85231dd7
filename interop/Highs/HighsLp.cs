namespace MicrogridEngine.Interop.Highs;

/// <summary>An LP held in HiGHS, which keeps its basis between solves.</summary>
internal sealed class HighsLp : ILpSolver
{
    private readonly HighsHandle highs = HighsHandle.Open();
    private readonly HighsWatch watch;
    private double[] values = [];
    private double[] duals = [];
    private int rowCount;
    private (int Columns, int Rows) solved;

    public HighsLp()
    {
        watch = new HighsWatch(highs, 0, HighsApi.SimplexInterruptCallback);
        highs.Set("primal_feasibility_tolerance", 1e-9);
        highs.Set("dual_feasibility_tolerance", 1e-9);

        // Lets HiGHS take the primal method when only columns and costs have changed.
        highs.Set("simplex_strategy", 0);
    }

    public int ColumnCount { get; private set; }

    public ReadOnlySpan<double> Values => values.AsSpan(0, solved.Columns);

    public ReadOnlySpan<double> Duals => duals.AsSpan(0, solved.Rows);

    public long Iterations { get; private set; }

    public void AddRow(double lower, double upper, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, columns.Length);
        HighsHandle.Check(HighsApi.AddRow(highs, lower, upper, columns.Length, columns, values));
        rowCount++;
    }

    public void AddColumn(double cost, double lower, double upper, ReadOnlySpan<int> rows, ReadOnlySpan<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, rows.Length);
        HighsHandle.Check(HighsApi.AddColumn(highs, cost, lower, upper, rows.Length, rows, values));
        ColumnCount++;
    }

    public void RemoveColumns(ReadOnlySpan<bool> marked)
    {
        int[] mask = Array.ConvertAll(marked[..ColumnCount].ToArray(), isMarked => isMarked ? 1 : 0);
        HighsHandle.Check(HighsApi.DeleteColumns(highs, mask));
        ColumnCount -= marked[..ColumnCount].Count(true);
    }

    public void SetCost(int column, double cost) => HighsHandle.Check(HighsApi.ChangeCost(highs, column, cost));

    public void SetBounds(int column, double lower, double upper) =>
        HighsHandle.Check(HighsApi.ChangeBounds(highs, column, lower, upper));

    public void SetRowBounds(int row, double lower, double upper) =>
        HighsHandle.Check(HighsApi.ChangeRowBounds(highs, row, lower, upper));

    public unsafe SolverStatus Solve(Deadline deadline)
    {
        watch.Deadline = deadline;
        SolverStatus status = highs.Run();
        if (status == SolverStatus.Optimal)
        {
            values = values.Length >= ColumnCount ? values : new double[2 * ColumnCount];
            duals = duals.Length >= rowCount ? duals : new double[2 * rowCount];
            HighsHandle.Check(HighsApi.GetSolution(highs, values, null, null, duals));
            HighsHandle.Check(HighsApi.GetIntInfo(highs, "simplex_iteration_count", out int iterations));
            solved = (ColumnCount, rowCount);
            Iterations += Math.Max(0, iterations);
        }

        return status;
    }

    public void Dispose()
    {
        highs.Dispose();
        watch.Dispose();
    }
}
