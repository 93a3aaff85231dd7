namespace MicrogridEngine.Interop.Cplex;

/// <summary>An LP held in CPLEX, which keeps its basis between solves.</summary>
internal sealed class CplexLp : ILpSolver
{
    private readonly CplexProblem problem;
    private double[] values = [];
    private double[] duals = [];

    public CplexLp(CplexApi api)
    {
        problem = new(api);
        problem.Set(CplexParameter.FeasibilityTolerance, 1e-9);
        problem.Set(CplexParameter.OptimalityTolerance, 1e-9);
    }

    public int ColumnCount { get; private set; }

    public ReadOnlySpan<double> Values => values;

    public ReadOnlySpan<double> Duals => duals;

    public long Iterations { get; private set; }

    /// <summary>4 is "infeasible or unbounded"; callers pose only bounded programs. 5 is an optimum that breaks a tolerance once it is unscaled, which the checker then judges.</summary>
    public static SolverStatus StatusOf(int code) => code switch
    {
        1 or 5 => SolverStatus.Optimal,
        3 or 4 => SolverStatus.Infeasible,
        10 or 11 or 12 or 13 or 25 => SolverStatus.Stopped,
        _ => SolverStatus.Failed,
    };

    public void AddRow(double lower, double upper, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, columns.Length);
        problem.AddRow(lower, upper, columns, values);
    }

    public void AddColumn(double cost, double lower, double upper, ReadOnlySpan<int> rows, ReadOnlySpan<double> values)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, rows.Length);
        problem.AddColumn(cost, lower, upper, rows, values);
        ColumnCount++;
    }

    public void RemoveColumns(ReadOnlySpan<bool> marked)
    {
        problem.RemoveColumns(Array.ConvertAll(marked[..ColumnCount].ToArray(), isMarked => isMarked ? 1 : 0));
        ColumnCount -= marked[..ColumnCount].Count(true);
    }

    public void SetCost(int column, double cost) => problem.SetCost(column, cost);

    public void SetBounds(int column, double lower, double upper) => problem.SetBounds(column, lower, upper);

    public void SetRowBounds(int row, double lower, double upper) => problem.SetRowBounds(row, lower, upper);

    public SolverStatus Solve(Deadline deadline)
    {
        SolverStatus status = StatusOf(problem.Solve(isMip: false, deadline));
        if (status == SolverStatus.Optimal)
        {
            // Any change to the model discards these.
            (values, duals) = (problem.Values(ColumnCount), problem.Duals());
            Iterations += problem.Iterations;
        }

        return status;
    }

    public void Dispose() => problem.Dispose();
}
