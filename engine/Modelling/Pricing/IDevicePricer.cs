using MicrogridEngine.Interop;

namespace MicrogridEngine.Modelling;

/// <summary>
/// Solves the subproblem (27) of one device. All spans are by the <see cref="DeviceProgram"/>'s own variables, which
/// run from 0 to 1.
/// </summary>
internal interface IDevicePricer
{
    /// <summary>A count of the arithmetic in one solve, per variable.</summary>
    int Effort { get; }

    /// <summary>Writes the cheapest solution within the binaries' domains.</summary>
    Priced Solve(ReadOnlySpan<double> costs, ReadOnlySpan<Domain> domains, Span<double> values, Deadline deadline);

    /// <summary>Other good solutions at these costs, if the pricer has a pool of them.</summary>
    IReadOnlyList<double[]> Pool(
        ReadOnlySpan<double> costs,
        ReadOnlySpan<Domain> domains,
        int size,
        Deadline deadline
    ) => [];
}

/// <summary>Whether a solution was written, and a proved lower bound on any solution's cost.</summary>
internal readonly record struct Priced(bool HasSolution, double Bound)
{
    public static Priced Infeasible => new(false, double.PositiveInfinity);

    public static Priced Optimal(ReadOnlySpan<double> costs, ReadOnlySpan<double> values) =>
        new(true, System.Numerics.Tensors.TensorPrimitives.Dot(costs, values));
}
