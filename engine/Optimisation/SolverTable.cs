using MicrogridEngine.Interop;
using MicrogridEngine.Interop.Highs;

namespace MicrogridEngine.Optimisation;

/// <summary>The LP and MILP solvers, by the name that users give.</summary>
internal static class SolverTable
{
    public static IReadOnlyList<(string Name, ISolverLibrary Library)> All { get; } = [("highs", new HighsLibrary())];

    public static ISolverLibrary Find(string name) =>
        All.FirstOrDefault(solver => solver.Name == name).Library
        ?? throw new InputException($"solver: '{name}' is not available. The solvers are: {string.Join(", ", All.Select(solver => solver.Name))}.");
}
