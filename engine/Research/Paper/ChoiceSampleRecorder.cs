using MicrogridEngine.Interop;
using MicrogridEngine.Learning;
using MicrogridEngine.Methods;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Research;

/// <summary>
/// Labels candidates as Morabit, Desaulniers and Lodi do: by a MILP that minimises the master's cost plus a small
/// charge for each one used. To be quick, it is given only the columns that the master uses now, or would with every
/// candidate.
/// </summary>
internal sealed class ChoiceSampleRecorder(SafeTensors file, ISolverLibrary solver) : SampleRecorder(file)
{
    // The charge, as a share of what all the candidates together gain.
    private const double ChargeShare = 0.002;

    public override IEnumerable<Pick> Choose(Iteration iteration)
    {
        (Master master, Deadline deadline) = (iteration.View.Master, iteration.Candidates.Deadline);
        Pick[] candidates = ClassifyingChooser.Improving(iteration);
        if (
            master.Try(candidates, deadline, out double value)?.Values.ToArray() is not { } weights
            || master.Value - value <= 1e-7
        )
        {
            return candidates;
        }

        Pick[] used = [.. candidates.Where((_, index) => weights[weights.Length - candidates.Length + index] > 0)];
        HashSet<Pick> chosen =
        [
            .. Fewest(
                iteration.View,
                master.HeldColumns().Where(held => held.Weight > 0 || weights[held.Index] > 0),
                used,
                ChargeShare * (master.Value - value),
                deadline
            ),
        ];
        Record(
            iteration,
            iteration.Candidates.GraphOfSolution(candidates),
            ("chosen", Array.ConvertAll(candidates, pick => chosen.Contains(pick) ? 1f : 0), [candidates.Length])
        );

        // The labelled columns alone would stall, so the better half of the rest join too.
        Pick[] rest =
        [
            .. candidates
                .Except(chosen)
                .OrderBy(pick => master.PricedCost(pick.Block, pick.Column) - master.ConvexityDual(pick.Block)),
        ];
        return [.. candidates.Where(chosen.Contains), .. rest[..(rest.Length / 2)]];
    }

    private IEnumerable<Pick> Fewest(
        MasterView view,
        IEnumerable<HeldColumn> held,
        Pick[] candidates,
        double charge,
        Deadline deadline
    )
    {
        var program = new LinearProgram();
        List<(int? Block, double[] ByRow)> columns = [];
        foreach (HeldColumn column in held)
        {
            Add(column.Block, view.Master.EntriesOf(column), column.Cost);
        }

        int first = columns.Count;
        Array.ForEach(candidates, pick =>
            Add(pick.Block, view.Master.Peek(pick.Block, pick.Column, out double cost), cost)
        );
        for (int index = 0; index < candidates.Length; index++)
        {
            program.AddEntry(first + index, 1);
            program.AddEntry(program.AddColumn(charge, 0, 1, isInteger: true), -1);
            program.EndRow(double.NegativeInfinity, 0);
        }

        for (int row = 0; row < view.RowCount; row++)
        {
            AddRow(column => column.ByRow[row], view.RowAt(row).Lower, view.RowAt(row).Upper);
        }

        for (int block = 0; block < view.Decomposer.Blocks.Length; block++)
        {
            AddRow(column => column.Block == block ? 1 : 0, 1, 1);
        }

        double[]? values = solver.Solve(program, new(0, 2 * charge) { NodeLimit = 1 }, deadline).Values;
        return candidates.Where((_, index) => values is null || values[columns.Count + index] > 0.5);

        void Add(int? block, ReadOnlySpan<Entry> entries, double cost)
        {
            columns.Add((block, new double[view.RowCount]));
            view.Master.Project(entries, columns[^1].ByRow);
            program.AddColumn(cost, 0, double.PositiveInfinity);
        }

        void AddRow(Func<(int? Block, double[] ByRow), double> coefficient, double lower, double upper)
        {
            for (int column = 0; column < columns.Count; column++)
            {
                program.AddEntry(column, coefficient(columns[column]));
            }

            program.EndRow(lower, upper);
        }
    }
}
