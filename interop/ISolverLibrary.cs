namespace MicrogridEngine.Interop;

/// <summary>An LP and MILP solver.</summary>
internal interface ISolverLibrary
{
    /// <summary>The product's name and version.</summary>
    string Description { get; }

    ILpSolver CreateLp();

    /// <summary>Minimises the program, and returns by the deadline with the best that it has.</summary>
    MilpOutcome Solve(LinearProgram program, MilpSettings settings, Deadline deadline);

    /// <summary>
    /// Up to so many different solutions of a MILP, the cheapest first. A solver with no solution pool gives none.
    /// </summary>
    IReadOnlyList<double[]> Pool(LinearProgram program, int size, Deadline deadline) => [];
}

internal enum SolverStatus
{
    Optimal,
    Infeasible,

    /// <summary>A deadline or a limit on work ended the solve.</summary>
    Stopped,

    /// <summary>The solver gave up, or the program is unbounded.</summary>
    Failed,
}

internal sealed record MilpSettings(double RelativeGap, double AbsoluteGap)
{
    public int Seed { get; init; }

    public int? NodeLimit { get; init; }

    /// <summary>An objective at or below which any solution ends the search.</summary>
    public double? GoodEnough { get; init; }

    /// <summary>Trades speed for the tightest tolerances and no presolve.</summary>
    public bool Careful { get; init; }

    /// <summary>Values for some or all columns, which the solver completes to its first solution if it can.</summary>
    public (int[] Columns, double[] Values)? Start { get; init; }
}

/// <summary>
/// The end of a MILP solve. <c>Values</c> is the best solution, if any; a bound that is not known is minus infinity.
/// </summary>
internal sealed record MilpOutcome(SolverStatus Status, double[]? Values, double Bound, long Nodes);

/// <summary>A solver's library is missing, or refused a call.</summary>
internal sealed class SolverException(string message, Exception? cause = null) : Exception(message, cause);
