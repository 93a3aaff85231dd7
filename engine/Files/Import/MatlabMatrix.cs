namespace MicrogridEngine.Files;

/// <summary>A MATLAB value: numbers in rows, of which a scalar has one.</summary>
internal sealed record MatlabMatrix(int Rows, int Columns, double[] Values)
{
    public bool IsScalar => Values.Length == 1;

    public ref double this[int row, int column] => ref Values[(row * Columns) + column];

    public static MatlabMatrix Of(double value) => new(1, 1, [value]);
}
