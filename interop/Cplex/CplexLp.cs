namespace MicrogridEngine.Interop.Cplex;

/// <summary>An LP held in CPLEX, which keeps its basis between solves.</summary>
internal sealed class CplexLp : CplexProblem, ILpSolver
{
    private double[] values = [];
    private double[] duals = [];

    public CplexLp(CplexApi api)
        : base(api)
    {
        Set(CplexParameter.FeasibilityTolerance, 1e-9);
        Set(CplexParameter.OptimalityTolerance, 1e-9);
    }

    public ReadOnlySpan<double> Values => values;

    public ReadOnlySpan<double> Duals => duals;

    public long Iterations { get; private set; }

    /// <summary>
    /// 4 is "infeasible or unbounded"; callers pose only bounded programs. 5 is an optimum that breaks a tolerance once
    /// it is unscaled, which is left to the checker.
    /// </summary>
    public static SolverStatus StatusOf(int code) =>
        code switch
        {
            1 or 5 => SolverStatus.Optimal,
            3 or 4 => SolverStatus.Infeasible,
            10 or 11 or 12 or 13 or 25 => SolverStatus.Stopped,
            _ => SolverStatus.Failed,
        };

    public SolverStatus Solve(Deadline deadline)
    {
        SolverStatus status = StatusOf(Solve(isMip: false, deadline));
        if (status == SolverStatus.Optimal)
        {
            // CPLEX discards its solution at any change to the model, so it is copied now.
            (values, duals) = (ReadValues(), ReadDuals());
            Iterations += LastIterations;
        }

        return status;
    }
}
