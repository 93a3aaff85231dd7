namespace MicrogridEngine.Tests.Numerics;

public sealed class BasisFactorTests
{
    /// <summary>
    /// Sparse bases are mostly singletons, and denser ones mostly nucleus. Updates come back to the same rows.
    /// </summary>
    [Test]
    public void Solves_invert_the_basis_through_updates_and_new_factors(
        [Values(5, 150)] int rows,
        [Values(2, 6)] int entries
    )
    {
        var random = new Random(rows + entries);
        var columns = new SparseLines();
        int[] logicals = [.. Enumerable.Range(0, rows).Select(row => columns.AddLine([new(row, 1)]))],
            basic = [.. logicals];
        var factor = new BasisFactor();
        for (int change = 0; change < 300; change++)
        {
            if (change % 40 == 0)
            {
                Assert.That(factor.Factor(columns, basic, logicals), Is.True);
            }

            int entering = columns.AddLine([
                .. Enumerable
                    .Range(0, entries)
                    .Select(_ => random.Next(rows))
                    .Distinct()
                    .Select(row => new Entry(row, random.NextDouble() + 0.5)),
            ]);
            double[] solved = Dense(columns[entering]),
                rebuilt = new double[rows];
            factor.Solve(solved);
            for (int row = 0; row < rows; row++)
            {
                Kernels.AddScaled(rebuilt, solved[row], columns[basic[row]]);
            }

            Assert.That(rebuilt, Is.EqualTo(Dense(columns[entering])).Within(1e-7));

            int leaving = Enumerable.Range(0, rows).MaxBy(row => Math.Abs(solved[row]));
            factor.Update(
                leaving,
                solved[leaving],
                [.. solved.Select((value, row) => new Entry(row, value)).Where(entry => entry.Value != 0)]
            );
            basic[leaving] = entering;

            int unit = random.Next(rows);
            double[] inverse = new double[rows],
                general = Dense([new(unit, 1)]);
            factor.InvertRow(unit, inverse);
            factor.SolveTransposed(general);
            Assert.That(
                Array.ConvertAll(basic, column => Kernels.Dot(inverse, columns[column])),
                Is.EqualTo(Dense([new(unit, 1)])).Within(1e-7)
            );
            Assert.That(general, Is.EqualTo(inverse).Within(1e-7));
        }

        double[] Dense(ReadOnlySpan<Entry> sparse)
        {
            double[] dense = new double[rows];
            Kernels.AddScaled(dense, 1, sparse);
            return dense;
        }
    }

    [Test]
    public void A_dependent_column_gives_way_to_a_logical()
    {
        var columns = new SparseLines();
        int[] logicals = [.. Enumerable.Range(0, 3).Select(row => columns.AddLine([new(row, 1)]))];
        int[] basic =
        [
            columns.AddLine([new(0, 1), new(1, 2), new(2, 3)]),
            columns.AddLine([new(0, 2), new(1, 4), new(2, 6)]),
            columns.AddLine([new(0, 5), new(1, 1), new(2, 1)]),
        ];
        var factor = new BasisFactor();

        Assert.That(factor.Factor(columns, basic, logicals), Is.False);
        Assert.That(basic.Intersect(logicals).Count(), Is.EqualTo(1));
        double[] inverse = new double[3];
        factor.InvertRow(1, inverse);
        Assert.That(
            Array.ConvertAll(basic, column => Kernels.Dot(inverse, columns[column])),
            Is.EqualTo((double[])[0, 1, 0]).Within(1e-12)
        );
    }
}
