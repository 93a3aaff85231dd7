namespace MicrogridEngine.Interop;

/// <summary>A whole LP or MILP, to minimise, stored by rows.</summary>
internal sealed record LinearProgram
{
    public double Offset { get; set; }

    public List<double> Cost { get; } = [];

    public List<double> Lower { get; private init; } = [];

    public List<double> Upper { get; private init; } = [];

    public List<bool> IsInteger { get; } = [];

    public List<double> RowLower { get; } = [];

    public List<double> RowUpper { get; } = [];

    /// <summary>Where each row's entries begin, and last where they all end.</summary>
    public List<int> RowStart { get; } = [0];

    public List<int> EntryColumn { get; } = [];

    public List<double> EntryValue { get; } = [];

    /// <summary>The program with some columns held at given values. It shares its rows with this one.</summary>
    public LinearProgram Fixing(int[] columns, double[] values)
    {
        LinearProgram held = this with { Lower = [.. Lower], Upper = [.. Upper] };
        foreach ((int column, double value) in columns.Zip(values))
        {
            held.Lower[column] = held.Upper[column] = value;
        }

        return held;
    }

    /// <summary>Makes room for a program of about this size, which then need not be copied as it grows.</summary>
    public LinearProgram WithRoomFor(int columns, int rows, int entries)
    {
        Array.ForEach([Cost, Lower, Upper], list => list.EnsureCapacity(columns));
        Array.ForEach([RowLower, RowUpper], list => list.EnsureCapacity(rows));
        (IsInteger.Capacity, RowStart.Capacity) = (columns, rows + 1);
        (EntryColumn.Capacity, EntryValue.Capacity) = (entries, entries);
        return this;
    }

    public int AddColumn(double cost, double lower, double upper, bool isInteger = false)
    {
        Cost.Add(cost);
        Lower.Add(lower);
        Upper.Add(upper);
        IsInteger.Add(isInteger);
        return Cost.Count - 1;
    }

    /// <summary>
    /// Adds an entry to the row that the next <see cref="EndRow"/> closes. A row names a column at most once.
    /// </summary>
    public void AddEntry(int column, double value)
    {
        if (value != 0)
        {
            EntryColumn.Add(column);
            EntryValue.Add(value);
        }
    }

    public void EndRow(double lower, double upper)
    {
        RowLower.Add(lower);
        RowUpper.Add(upper);
        RowStart.Add(EntryColumn.Count);
    }
}
