using MicrogridEngine.Interop;

namespace MicrogridEngine.Optimisation;

/// <summary>What a method is given. It offers its solutions to the incumbent.</summary>
internal sealed record Problem(Formulation Model, Incumbent Incumbent, SolveOptions Options, WarmStart? Start, Deadline Deadline)
{
    public ISolverLibrary Solver => SolverTable.Find(Options.Solver);
}

/// <summary>What a method proved. The bound is in the formulation's units, and infinite if there is no solution.</summary>
internal sealed record Proof(string Method, double Bound)
{
    public RootSummary? Root { get; init; }

    public long Nodes { get; init; }

    /// <summary>The best duals found at the root, by row of the formulation, if the method has any.</summary>
    public double[]? Duals { get; init; }
}
