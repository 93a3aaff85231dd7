namespace MicrogridEngine.Interop;

/// <summary>
/// A minimising LP whose columns are given first. Rows may be added, and bounds changed, between solves.
/// </summary>
internal interface ILpByRows : IDisposable
{
    /// <summary>The values from the last optimal solve, of the columns that it had.</summary>
    ReadOnlySpan<double> Values { get; }

    /// <summary>The rise in the objective per unit rise of each row's binding bound, after an optimal solve.</summary>
    ReadOnlySpan<double> Duals { get; }

    void AddColumn(double cost, double lower, double upper);

    void AddRow(double lower, double upper, ReadOnlySpan<int> columns, ReadOnlySpan<double> values);

    void SetBounds(int column, double lower, double upper);

    SolverStatus Solve(Deadline deadline);
}
