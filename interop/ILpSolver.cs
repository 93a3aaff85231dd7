namespace MicrogridEngine.Interop;

/// <summary>A minimising LP that is changed in place and solved again from its last basis.</summary>
internal interface ILpSolver : ILpByRows
{
    int ColumnCount { get; }

    /// <summary>The simplex iterations of all solves so far.</summary>
    long Iterations { get; }

    void ILpByRows.AddColumn(double cost, double lower, double upper) => AddColumn(cost, lower, upper, [], []);

    void AddColumn(double cost, double lower, double upper, ReadOnlySpan<int> rows, ReadOnlySpan<double> values);

    /// <summary>Removes the marked columns. The others keep their order.</summary>
    void RemoveColumns(ReadOnlySpan<bool> marked);

    void SetCost(int column, double cost);

    void SetRowBounds(int row, double lower, double upper);
}
