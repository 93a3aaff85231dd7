namespace MicrogridEngine.Interop;

/// <summary>A minimising LP that is changed in place and solved again from its last basis.</summary>
internal interface ILpSolver : IDisposable
{
    int ColumnCount { get; }

    /// <summary>The values from the last optimal solve, of the columns that it had.</summary>
    ReadOnlySpan<double> Values { get; }

    /// <summary>The rise in the objective per unit rise of each row's binding bound, after an optimal solve.</summary>
    ReadOnlySpan<double> Duals { get; }

    /// <summary>The simplex iterations of all solves so far.</summary>
    long Iterations { get; }

    void AddRow(double lower, double upper, ReadOnlySpan<int> columns, ReadOnlySpan<double> values);

    void AddColumn(double cost, double lower, double upper, ReadOnlySpan<int> rows, ReadOnlySpan<double> values);

    /// <summary>Removes the marked columns. The others keep their order.</summary>
    void RemoveColumns(ReadOnlySpan<bool> marked);

    void SetCost(int column, double cost);

    void SetBounds(int column, double lower, double upper);

    void SetRowBounds(int row, double lower, double upper);

    SolverStatus Solve(Deadline deadline);
}
