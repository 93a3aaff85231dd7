namespace MicrogridEngine.Numerics;

/// <summary>
/// Solves <c>A dx = r</c> with <c>dx = D (Aᵀ dy - h)</c> for a positive diagonal D, which is Newton's system in an
/// interior point method. The band's columns are eliminated, and the border's, B, stay as unknowns:
/// <code>
/// | A D Aᵀ    B    | | dy |   | r + A D h |
/// | Bᵀ      -1 / D | | dx | = | h         |
/// </code>
/// </summary>
internal sealed unsafe class NormalEquations
{
    // This is added to each row's diagonal, so that rows which depend on each other can still be factored.
    private const double Regularisation = 1e-16;

    private readonly StandardForm form;
    private readonly Skyline matrix;

    // Each adds the product of two of a column's entries, times its weight in D, to one entry of the matrix.
    private readonly MatrixEntry[] products;
    private readonly (int Index, double Value)[] constants;
    private readonly int[] diagonal;

    public NormalEquations(StandardForm form, int[] envelope)
    {
        (this.form, matrix) = (form, new(envelope));
        diagonal = [.. Enumerable.Range(0, envelope.Length).Select(node => matrix.IndexOf(node, node))];
        List<(int, double)> fixedEntries = [];
        bool[] isBorder = new bool[form.ColumnCount];
        foreach ((int column, int node) in form.Border)
        {
            isBorder[column] = true;
            foreach (MatrixEntry entry in EntriesOf(form, column))
            {
                fixedEntries.Add((matrix.IndexOf(node, entry.Row), entry.Value));
            }
        }

        int count = 0;
        for (int column = 0; column < form.ColumnCount; column++)
        {
            int length = isBorder[column] ? 0 : EntriesOf(form, column).Length;
            count += length * (length + 1) / 2;
        }

        (constants, products, count) = ([.. fixedEntries], GC.AllocateUninitializedArray<MatrixEntry>(count), 0);
        for (int column = 0; column < form.ColumnCount; column++)
        {
            ReadOnlySpan<MatrixEntry> own = isBorder[column] ? [] : EntriesOf(form, column);
            for (int later = 0; later < own.Length; later++)
            {
                foreach (MatrixEntry earlier in own[..(later + 1)])
                {
                    int index = matrix.IndexOf(own[later].Row, earlier.Row);
                    products[count++] = new(index, column, own[later].Value * earlier.Value);
                }
            }
        }
    }

    /// <summary>By node, the first node that it meets in the matrix.</summary>
    public static int[] EnvelopeOf(StandardForm form)
    {
        int[] first = [.. Enumerable.Range(0, form.Rhs.Length)];
        bool[] isBorder = new bool[form.ColumnCount];
        foreach ((int column, int node) in form.Border)
        {
            (isBorder[column], first[node]) = (true, EntriesOf(form, column)[0].Row);
        }

        foreach ((int row, int column, _) in form.Entries)
        {
            first[row] = isBorder[column]
                ? first[row]
                : Math.Min(first[row], form.Entries[form.ColumnStart[column]].Row);
        }

        return first;
    }

    public void Factor(double[] weights)
    {
        double[] entries = matrix.Entries;
        Array.Clear(entries);
        foreach (int index in diagonal)
        {
            entries[index] = Regularisation;
        }

        AddProduct(entries, products, weights);
        foreach ((int index, double value) in constants)
        {
            entries[index] = value;
        }

        foreach ((int column, int node) in form.Border)
        {
            entries[diagonal[node]] = -1 / weights[column];
        }

        matrix.Factor();
    }

    /// <summary>
    /// Finds the step that takes a point to <c>A x = b</c>. On return, the caller has
    /// <c>dx = weights * (product - h)</c>, except in the border, whose dx is in <paramref name="dy"/> at its nodes.
    /// </summary>
    /// <param name="shifted">x less D h, but x itself in the border.</param>
    /// <param name="h">By column.</param>
    /// <param name="dy">Receives the step of the duals, by node.</param>
    /// <param name="product">Receives Aᵀ dy.</param>
    public void Solve(double[] shifted, double[] h, double[] dy, double[] product)
    {
        Residual(shifted, dy);
        foreach ((int column, int node) in form.Border)
        {
            dy[node] = h[column];
        }

        matrix.Solve(dy);
        Transposed(dy, product);
    }

    /// <summary>Writes <c>b - A x</c>.</summary>
    public void Residual(double[] x, double[] residual)
    {
        form.Rhs.CopyTo(residual, 0);
        fixed (
            double* from = x,
                to = residual
        )
        {
            foreach (ref readonly MatrixEntry entry in form.Entries.AsSpan())
            {
                to[entry.Row] -= entry.Value * from[entry.Column];
            }
        }
    }

    /// <summary>One column's entry in Aᵀ y.</summary>
    public double ProductOf(int column, double[] y)
    {
        double sum = 0;
        foreach (MatrixEntry entry in EntriesOf(form, column))
        {
            sum += entry.Value * y[entry.Row];
        }

        return sum;
    }

    private static ReadOnlySpan<MatrixEntry> EntriesOf(StandardForm form, int column) =>
        form.Entries.AsSpan(form.ColumnStart[column]..form.ColumnStart[column + 1]);

    private static void AddProduct(double[] sum, MatrixEntry[] sparse, double[] dense)
    {
        fixed (
            double* from = dense,
                to = sum
        )
        {
            foreach (ref readonly MatrixEntry entry in sparse.AsSpan())
            {
                to[entry.Row] += entry.Value * from[entry.Column];
            }
        }
    }

    private void Transposed(double[] y, double[] product)
    {
        Array.Clear(product);
        fixed (
            double* from = y,
                to = product
        )
        {
            foreach (ref readonly MatrixEntry entry in form.Entries.AsSpan())
            {
                to[entry.Column] += entry.Value * from[entry.Row];
            }
        }
    }
}
