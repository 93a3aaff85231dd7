using MicrogridEngine.Interop;

namespace MicrogridEngine.Numerics;

/// <summary>
/// A revised simplex method for small, well-scaled LPs that are solved again after every few changes. It does no
/// presolve and no scaling, and allocates only to grow. Every column needs a finite lower bound. No proof rests on its
/// answers: they only propose duals and solutions. This file holds the program; each row gets a logical variable, so
/// that the constraints read Ax + s = 0.
/// </summary>
internal sealed partial class SparseSimplex : ILpSolver
{
    private const int SpareInRow = 8;

    private readonly SparseLines byRow = new();
    private SparseLines byVariable = new();
    private SparseLines spare = new();
    private bool isByRowCurrent;
    private bool isFactored;
    private int rows;
    private int variables;
    private int[] variableOfColumn = [];
    private int[] logicalOfRow = [];
    private int[] basic = [];
    private int[] scratch = [];
    private double[] columnValues = [];
    private double[] duals = [];
    private (int Columns, int Rows) solved;

    // By variable: the program as given, and where each stands in the basis.
    private double[] givenCost = [];
    private double[] givenLower = [];
    private double[] givenUpper = [];
    private Place[] place = [];

    private enum Place : byte
    {
        AtLower,
        AtUpper,
        Basic,
    }

    public int ColumnCount { get; private set; }

    public ReadOnlySpan<double> Values => columnValues.AsSpan(0, solved.Columns);

    public ReadOnlySpan<double> Duals => duals.AsSpan(0, solved.Rows);

    public long Iterations { get; private set; }

    public void AddRow(double lower, double upper, ReadOnlySpan<int> columns, ReadOnlySpan<double> values)
    {
        for (int entry = 0; entry < columns.Length; entry++)
        {
            byVariable.Append(variableOfColumn[columns[entry]], rows, values[entry]);
        }

        int logical = AddVariable(0, -upper, -lower, 1);
        byVariable.Append(logical, rows, 1);
        Kernels.Reserve(ref logicalOfRow, rows + 1);
        Kernels.Reserve(ref basic, rows + 1);
        (logicalOfRow[rows], basic[rows], place[logical]) = (logical, logical, Place.Basic);
        if (isByRowCurrent)
        {
            byRow.AddLine(columns.Length + 1 + SpareInRow);
            for (int entry = 0; entry < columns.Length; entry++)
            {
                byRow.Append(rows, variableOfColumn[columns[entry]], values[entry]);
            }

            byRow.Append(rows, logical, 1);
        }

        isFactored = false;
        rows++;
    }

    public void AddColumn(double cost, double lower, double upper, ReadOnlySpan<int> rows, ReadOnlySpan<double> values)
    {
        int variable = AddVariable(cost, lower, upper, Math.Max(rows.Length, 4));
        for (int entry = 0; entry < rows.Length; entry++)
        {
            byVariable.Append(variable, rows[entry], values[entry]);
            if (isByRowCurrent)
            {
                byRow.Append(rows[entry], variable, values[entry]);
            }
        }

        Kernels.Reserve(ref variableOfColumn, ColumnCount + 1);
        variableOfColumn[ColumnCount++] = variable;
    }

    public void RemoveColumns(ReadOnlySpan<bool> marked)
    {
        Kernels.Reserve(ref scratch, variables);
        Span<int> newIndex = scratch.AsSpan(0, variables);
        newIndex.Clear();
        int keptColumns = 0,
            kept = 0;
        for (int column = 0; column < ColumnCount; column++)
        {
            // A basic column cannot be removed yet, so it is fixed at zero until a later call finds it out
            // of the basis.
            int variable = variableOfColumn[column];
            if (marked[column])
            {
                (givenLower[variable], givenUpper[variable], givenCost[variable]) = (0, 0, 0);
            }
            else
            {
                (variableOfColumn[keptColumns++], newIndex[variable]) = (variable, 1);
            }
        }

        foreach (int logical in logicalOfRow.AsSpan(0, rows))
        {
            newIndex[logical] = 1;
        }

        spare.Clear();
        for (int variable = 0; variable < variables; variable++)
        {
            if (newIndex[variable] == 1 || place[variable] == Place.Basic)
            {
                (givenCost[kept], givenLower[kept], givenUpper[kept], place[kept]) = (
                    givenCost[variable],
                    givenLower[variable],
                    givenUpper[variable],
                    place[variable]
                );
                spare.AddLine(byVariable[variable]);
                newIndex[variable] = kept++;
            }
        }

        (byVariable, spare, variables, ColumnCount, isByRowCurrent) = (spare, byVariable, kept, keptColumns, false);
        Renumber(variableOfColumn.AsSpan(0, ColumnCount), newIndex);
        Renumber(logicalOfRow.AsSpan(0, rows), newIndex);
        Renumber(basic.AsSpan(0, rows), newIndex);
    }

    /// <summary>Becomes the same program at the same basis.</summary>
    public void CopyFrom(SparseSimplex source)
    {
        (rows, variables, ColumnCount, isFactored, isByRowCurrent, Iterations) = (
            source.rows,
            source.variables,
            source.ColumnCount,
            false,
            source.isByRowCurrent,
            source.Iterations
        );
        byVariable.CopyFrom(source.byVariable);
        byRow.CopyFrom(source.byRow);
        Kernels.Copy(source.variableOfColumn, ref variableOfColumn, ColumnCount);
        Kernels.Copy(source.logicalOfRow, ref logicalOfRow, rows);
        Kernels.Copy(source.basic, ref basic, rows);
        Kernels.Copy(source.givenCost, ref givenCost, variables);
        Kernels.Copy(source.givenLower, ref givenLower, variables);
        Kernels.Copy(source.givenUpper, ref givenUpper, variables);
        Kernels.Copy(source.place, ref place, variables);
    }

    public void SetCost(int column, double cost) => givenCost[variableOfColumn[column]] = cost;

    public void SetBounds(int column, double lower, double upper) =>
        (givenLower[variableOfColumn[column]], givenUpper[variableOfColumn[column]]) = (lower, upper);

    public void SetRowBounds(int row, double lower, double upper) =>
        (givenLower[logicalOfRow[row]], givenUpper[logicalOfRow[row]]) = (-upper, -lower);

    public void Dispose() { }

    private static void Renumber(Span<int> indices, ReadOnlySpan<int> newIndex)
    {
        foreach (ref int index in indices)
        {
            index = newIndex[index];
        }
    }

    private int AddVariable(double cost, double lower, double upper, int capacity)
    {
        Kernels.Reserve(ref givenCost, variables + 1);
        Kernels.Reserve(ref givenLower, variables + 1);
        Kernels.Reserve(ref givenUpper, variables + 1);
        Kernels.Reserve(ref place, variables + 1);
        (givenCost[variables], givenLower[variables], givenUpper[variables], place[variables]) = (
            cost,
            lower,
            upper,
            Place.AtLower
        );
        byVariable.AddLine(capacity);
        return variables++;
    }
}
