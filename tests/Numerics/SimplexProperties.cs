using CsCheck;
using MicrogridEngine.Interop;
using MicrogridEngine.Interop.Highs;

namespace MicrogridEngine.Tests.Numerics;

public sealed class SimplexProperties
{
    /// <summary>Small whole coefficients make the programs degenerate, as masters are.</summary>
    [Test]
    public void Our_simplex_follows_HiGHS_through_any_changes()
    {
        List<SolverStatus> statuses = [];
        Seeded.Check(Gen.Int.Uniform, 60, seed =>
        {
            using SparseSimplex ours = new();
            using HighsLp theirs = new();
            Editor[] editors = [new(ours, seed), new(theirs, seed)];
            for (int round = 0; round < 12; round++)
            {
                Array.ForEach(editors, editor => editor.Change(round == 0 ? 25 : 4));
                SolverStatus status = ours.Solve(new Deadline(60));
                statuses.Add(status);
                Assert.That(status, Is.EqualTo(theirs.Solve(new Deadline(60))));
                if (status == SolverStatus.Optimal)
                {
                    Assert.That(editors[0].Value(), Is.EqualTo(editors[1].Value()).Within(1e-7));
                }
            }
        });
        Assert.That(statuses.Distinct(), Is.EquivalentTo([SolverStatus.Optimal, SolverStatus.Infeasible]));
    }

    [Test]
    public void A_column_added_since_the_last_solve_has_no_value([Values] bool isHighs)
    {
        using ILpSolver lp = isHighs ? new HighsLp() : new SparseSimplex();
        lp.AddRow(1, 1, [], []);
        lp.AddColumn(1, 0, 1, [0], [1]);
        lp.Solve(new Deadline(60));
        lp.AddColumn(0, 0, 1, [0], [1]);
        Assert.That(lp.Values.ToArray(), Is.EqualTo([1.0]));
    }

    private sealed class Editor(ILpSolver lp, int seed)
    {
        private readonly Random random = new(seed);
        private readonly List<double> costs = [];
        private int rows;

        public double Value() => lp.Values.ToArray().Zip(costs, (value, cost) => value * cost).Sum();

        public void Change(int edits)
        {
            for (int edit = 0; edit < edits; edit++)
            {
                Edit(
                    costs.Count < 3 ? 0
                    : rows == 0 ? 3
                    : random.Next(9)
                );
            }
        }

        private void Edit(int kind)
        {
            (int[] indices, double[] values) = Sparse(kind < 3 ? rows : costs.Count);
            int column = random.Next(costs.Count);
            (double lower, double upper) = (
                random.Next(3) == 0 ? double.NegativeInfinity : random.Next(-3, 2),
                random.Next(1, 4)
            );
            switch (kind)
            {
                case < 3:
                    costs.Add(random.Next(-5, 6));
                    lp.AddColumn(costs[^1], 0, upper, indices, values);
                    break;
                case < 5:
                    lp.AddRow(lower, upper, indices, values);
                    rows++;
                    break;
                case 5:
                    lp.SetCost(column, costs[column] = random.Next(-5, 6));
                    break;
                case 6:
                    lp.SetBounds(column, random.Next(2), upper);
                    break;
                case 7:
                    lp.SetRowBounds(random.Next(rows), lower, upper);
                    break;
                default:
                    lp.RemoveColumns([.. costs.Select((_, index) => index == column)]);
                    costs.RemoveAt(column);
                    break;
            }
        }

        private (int[], double[]) Sparse(int length)
        {
            int[] indices = [.. Enumerable.Range(0, length).Where(_ => random.Next(2) == 0)];
            return (indices, [.. indices.Select(_ => random.GetItems<double>([-2, -1, 1, 1, 3], 1)[0])]);
        }
    }
}
