using System.Numerics;
using System.Runtime.InteropServices;
using MicrogridEngine.Interop;

namespace MicrogridEngine.Numerics;

/// <summary>
/// An LP as <c>A x = b</c> with every x from 0 to 1, its rows in the order of time. Fixed and empty columns and rows
/// that cannot bind are left out, and each inequality has a slack column. A column that reaches over a long time, such
/// as a size or a month's peak, would fill the normal equations. It is an unknown of its own there instead, in the
/// place after its last row. The rows and those border columns together are the <i>nodes</i>.
/// </summary>
internal sealed class StandardForm
{
    public const int LeftOut = -1;

    // A border column has more entries than this, which lie more than so many stages apart.
    private const int FewEntries = 8,
        FewStages = 48;

    private const double Tolerance = 1e-9;

    private readonly LinearProgram program;
    private readonly (double Lower, double Range)[] activities;

    /// <param name="program">An LP whose columns all have finite bounds.</param>
    /// <param name="stages">By column, its place in time, from 0 up.</param>
    public StandardForm(LinearProgram program, int[] stages)
    {
        this.program = program;
        activities = new (double, double)[program.RowLower.Count];
        (NodeOfRow, ColumnOf) = (new int[activities.Length], new int[stages.Length]);
        var reach = new Reach[stages.Length];
        int[] rows = KeptRows(stages, reach);
        int slacks = rows.Count(row => activities[row].Range > 0),
            columns = 0;
        for (int column = 0; column < stages.Length; column++)
        {
            ColumnOf[column] = reach[column].Entries > 0 ? columns++ : LeftOut;
        }

        // The padding that fills the last vector is made of columns with no entries and no cost.
        ColumnCount = (columns + slacks + Vector<double>.Count - 1) / Vector<double>.Count * Vector<double>.Count;
        ColumnStart = new int[ColumnCount + 1];
        for (int column = 0; column < stages.Length; column++)
        {
            ColumnStart[ColumnOf[column] + 1] += reach[column].Entries;
        }

        for (int column = 0; column < ColumnCount; column++)
        {
            ColumnStart[column + 1] += ColumnStart[column] + (column >= columns && column < columns + slacks ? 1 : 0);
        }

        Entries = new MatrixEntry[ColumnStart[^1]];
        Rhs = new double[rows.Length + reach.Count(column => column.IsBorder)];
        Fill(rows, reach, firstSlack: columns);
    }

    /// <summary>Whether the columns' bounds alone keep some row from being met.</summary>
    public bool IsInfeasible { get; private set; }

    public int ColumnCount { get; }

    /// <summary>The entries of A, column by column, and within a column by node.</summary>
    public MatrixEntry[] Entries { get; }

    /// <summary>Where each column's entries begin, and last where they all end.</summary>
    public int[] ColumnStart { get; }

    /// <summary>By node, b. It is 0 at a border column's.</summary>
    public double[] Rhs { get; }

    public List<(int Column, int Node)> Border { get; } = [];

    /// <summary>By row of the program, its node, or <see cref="LeftOut"/>.</summary>
    public int[] NodeOfRow { get; }

    /// <summary>By column of the program, its column here, or <see cref="LeftOut"/>.</summary>
    public int[] ColumnOf { get; }

    /// <summary>
    /// The rows that can bind, sorted by their last stage. Within a stage those that reach back come last, so that the
    /// others' envelopes stay short.
    /// </summary>
    private int[] KeptRows(int[] stages, Reach[] reach)
    {
        ReadOnlySpan<int> start = CollectionsMarshal.AsSpan(program.RowStart),
            columnAt = CollectionsMarshal.AsSpan(program.EntryColumn);
        ReadOnlySpan<double> valueAt = CollectionsMarshal.AsSpan(program.EntryValue),
            lower = CollectionsMarshal.AsSpan(program.Lower),
            upper = CollectionsMarshal.AsSpan(program.Upper);
        int[] places = new int[activities.Length],
            before = new int[(2 * stages.DefaultIfEmpty().Max()) + 3];
        for (int row = 0; row < activities.Length; row++)
        {
            (double constant, double least, double most, int earliest, int latest) = (0, 0, 0, int.MaxValue, -1);
            for (int entry = start[row]; entry < start[row + 1]; entry++)
            {
                int column = columnAt[entry];
                double span = valueAt[entry] * (upper[column] - lower[column]);
                constant += valueAt[entry] * lower[column];
                (span < 0 ? ref least : ref most) += span;
                if (span != 0)
                {
                    (earliest, latest) = (Math.Min(earliest, stages[column]), Math.Max(latest, stages[column]));
                }
            }

            double from = program.RowLower[row] - constant,
                to = program.RowUpper[row] - constant;
            IsInfeasible |= from > most + Tolerance || to < least - Tolerance;
            if (latest < 0 || (from <= least && to >= most))
            {
                NodeOfRow[row] = places[row] = LeftOut;
                continue;
            }

            // A side that the row lacks is put safely out of reach, so that the slack has two bounds like the rest.
            double margin = 0.1 * (most - least);
            (from, to) = (Math.Clamp(from, least - margin, most), Math.Clamp(to, least, most + margin));
            activities[row] = (from, to - from);
            places[row] = (2 * latest) + (earliest < latest ? 1 : 0);
            before[places[row] + 1]++;
            foreach (int column in columnAt[start[row]..start[row + 1]])
            {
                if (upper[column] > lower[column])
                {
                    reach[column].Add(latest);
                }
            }
        }

        for (int place = 1; place < before.Length; place++)
        {
            before[place] += before[place - 1];
        }

        int[] sorted = new int[before[^1]];
        for (int row = 0; row < places.Length; row++)
        {
            if (places[row] != LeftOut)
            {
                sorted[before[places[row]]++] = row;
            }
        }

        return sorted;
    }

    private void Fill(int[] rows, Reach[] reach, int firstSlack)
    {
        int[] next = [.. ColumnStart];
        (int nodes, int slack) = (0, firstSlack);
        foreach (int row in rows)
        {
            int node = NodeOfRow[row] = nodes++;
            Rhs[node] = activities[row].Lower;
            if (activities[row].Range > 0)
            {
                Entries[next[slack]] = new(node, slack++, -activities[row].Range);
            }

            for (int entry = program.RowStart[row]; entry < program.RowStart[row + 1]; entry++)
            {
                int given = program.EntryColumn[entry];
                if (ColumnOf[given] is not LeftOut and var column)
                {
                    double range = program.Upper[given] - program.Lower[given];
                    Entries[next[column]++] = new(node, column, program.EntryValue[entry] * range);
                    if (next[column] == ColumnStart[column + 1] && reach[given].IsBorder)
                    {
                        Border.Add((column, nodes++));
                    }
                }
            }
        }
    }

    /// <summary>How many rows a column is in, and between which stages they lie.</summary>
    private struct Reach
    {
        private int earliest;
        private int latest;

        public int Entries { get; private set; }

        public readonly bool IsBorder => Entries > FewEntries && latest - earliest > FewStages;

        public void Add(int stage) =>
            (earliest, latest, Entries) = (
                Entries == 0 ? stage : Math.Min(earliest, stage),
                Math.Max(latest, stage),
                Entries + 1
            );
    }
}

internal readonly record struct MatrixEntry(int Row, int Column, double Value);
