using System.Collections.Concurrent;
using MicrogridEngine.Common;
using MicrogridEngine.Interop;
using MicrogridEngine.Interop.Cplex;
using MicrogridEngine.Interop.Highs;

namespace MicrogridEngine.Solving;

/// <summary>The LP and MILP solvers, by the name that users give.</summary>
internal static class SolverTable
{
    private const string HighsName = "highs",
        CplexName = "cplex";

    // By the path given, or "" for the one found. A failure is not kept, since a licence may come back.
    private static readonly ConcurrentDictionary<string, CplexLibrary> Loaded = new();

    public static HighsLibrary Highs { get; } = new();

    /// <summary>Each solver that is present, with its version or why it cannot be used.</summary>
    public static IEnumerable<(string Name, string Description)> Found =>
        CplexFinder.Find() is null
            ? [(HighsName, Highs.Description)]
            : [(HighsName, Highs.Description), (CplexName, DescribeCplex())];

    /// <exception cref="InputException">The solver is unknown, absent or unlicensed.</exception>
    public static ISolverLibrary Find(SolveOptions options) =>
        options switch
        {
            { Solver: CplexName } => Loaded.GetOrAdd(options.SolverPath ?? "", LoadCplex),
            { Solver: HighsName, SolverPath: null } => Highs,
            { Solver: HighsName } => throw new InputException(
                $"solver-path: is for the solver '{CplexName}'; HiGHS is built in."
            ),
            _ => throw new InputException(
                $"solver: {Wording.Quoted(options.Solver)} is not available. The solvers are: "
                    + $"{HighsName}, {CplexName}."
            ),
        };

    private static CplexLibrary LoadCplex(string given)
    {
        string path = (given.Length == 0 ? CplexFinder.Find() : CplexFinder.At(given))
            ?? throw new InputException(
                given.Length == 0
                    ? "solver: CPLEX was not found. Give its library or folder as the solver's path, or set "
                        + "CPLEX_STUDIO_BINARIES."
                    : $"solver-path: there is no CPLEX library at {given}."
            );
        try
        {
            return new(path);
        }
        catch (SolverException failure)
        {
            throw new InputException($"solver: {failure.Message}", failure);
        }
    }

    private static string DescribeCplex()
    {
        try
        {
            return Find(new() { Solver = CplexName }).Description;
        }
        catch (InputException unusable)
        {
            return $"CPLEX, unusable ({unusable.InnerException?.Message})";
        }
    }
}
