using System.Runtime.InteropServices;

namespace MicrogridEngine.Interop.Cplex;

/// <summary>An installed CPLEX.</summary>
internal sealed class CplexLibrary : ISolverLibrary
{
    private readonly CplexApi api;

    /// <exception cref="SolverException">The file is no CPLEX library, or CPLEX will not start.</exception>
    public CplexLibrary(string path)
    {
        api = CplexApi.Load(path);
        using var probe = new CplexProblem(api);
        Description = $"CPLEX {probe.Version}";
    }

    public string Description { get; }

    public ILpSolver CreateLp() => new CplexLp(api);

    public MilpOutcome Solve(LinearProgram program, MilpSettings settings, Deadline deadline)
    {
        using var problem = new CplexProblem(api);
        Configure(problem, settings);
        Load(problem, program);
        bool isMip = program.IsInteger.Contains(true);
        if (isMip)
        {
            problem.SetIntegers(program.IsInteger);
        }

        if (isMip && settings.Start is ({ Length: > 0 } columns, var values))
        {
            problem.AddStart(columns, values);
        }

        int code = problem.Solve(isMip, deadline);
        (SolverStatus status, bool hasSolution) = isMip
            ? Interpret(code)
            : (CplexLp.StatusOf(code), CplexLp.StatusOf(code) == SolverStatus.Optimal);
        bool hasBound = status == SolverStatus.Optimal || (isMip && status == SolverStatus.Stopped);
        double bound =
            status == SolverStatus.Infeasible ? double.PositiveInfinity
            : hasBound ? problem.Bound(isMip)
            : double.NegativeInfinity;
        return new(status, hasSolution ? problem.ReadValues() : null, bound, isMip ? problem.Nodes : 0);
    }

    public IReadOnlyList<double[]> Pool(LinearProgram program, int size, Deadline deadline)
    {
        if (!program.IsInteger.Contains(true))
        {
            return [];
        }

        using var problem = new CplexProblem(api);
        Configure(problem, new(0, 0) { Careful = true });
        problem.Set(CplexParameter.PopulateLimit, size);
        Load(problem, program);
        problem.SetIntegers(program.IsInteger);
        return
        [
            .. problem
                .Populate(deadline)
                .OrderBy(values => values.Zip(program.Cost, (value, cost) => value * cost).Sum())
                .Take(size),
        ];
    }

    /// <summary>
    /// Interprets a MILP's status code. Each limit has two codes, for stopping with and without a solution. 115 is an
    /// optimum that breaks a tolerance once it is unscaled, which is left to the checker.
    /// </summary>
    private static (SolverStatus Status, bool HasSolution) Interpret(int code) =>
        code switch
        {
            101 or 102 or 115 => (SolverStatus.Optimal, true),
            103 or 119 => (SolverStatus.Infeasible, false),
            104 or 105 or 107 or 111 or 113 or 131 => (SolverStatus.Stopped, true),
            106 or 108 or 112 or 114 or 132 => (SolverStatus.Stopped, false),
            _ => (SolverStatus.Failed, code is 109 or 116),
        };

    private static void Configure(CplexProblem problem, MilpSettings settings)
    {
        problem.Set(CplexParameter.RelativeGap, settings.RelativeGap);
        problem.Set(CplexParameter.AbsoluteGap, settings.AbsoluteGap);
        problem.Set(CplexParameter.Seed, Math.Min(settings.Seed, 2_100_000_000));

        // Its default of 1e-5 lets a unit that is off give more power than the checker allows.
        problem.Set(CplexParameter.IntegralityTolerance, settings.Careful ? 1e-9 : 1e-6);
        if (settings.NodeLimit is { } nodes)
        {
            problem.Set(CplexParameter.NodeLimit, (long)nodes);
        }

        if (settings.Careful)
        {
            problem.Set(CplexParameter.Presolve, 0);
            problem.Set(CplexParameter.FeasibilityTolerance, 1e-9);
            problem.Set(CplexParameter.OptimalityTolerance, 1e-9);
        }
    }

    private static void Load(CplexProblem problem, LinearProgram program)
    {
        problem.SetOffset(program.Offset);
        for (int column = 0; column < program.Cost.Count; column++)
        {
            problem.AddColumn(program.Cost[column], program.Lower[column], program.Upper[column], [], []);
        }

        for (int row = 0; row < program.RowLower.Count; row++)
        {
            Range entries = program.RowStart[row]..program.RowStart[row + 1];
            problem.AddRow(
                program.RowLower[row],
                program.RowUpper[row],
                CollectionsMarshal.AsSpan(program.EntryColumn)[entries],
                CollectionsMarshal.AsSpan(program.EntryValue)[entries]
            );
        }
    }
}
