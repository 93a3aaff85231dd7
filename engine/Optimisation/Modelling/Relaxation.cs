using MicrogridEngine.Interop;

namespace MicrogridEngine.Optimisation;

/// <summary>
/// A normalised formulation as one LP, with some binaries fixed and the rest relaxed. Network limits join it only once they are broken.
/// Its columns, and its first rows, are the formulation's.
/// </summary>
internal sealed class Relaxation : IDisposable
{
    private readonly Formulation model;
    private readonly ILpSolver lp;
    private readonly StepNetwork[] networks;
    private readonly List<(int Row, int Step, int Limit, double Unit)> networkRows = [];
    private readonly int[] columns;
    private readonly double[] coefficients;
    private int rowCount;

    /// <summary>Loads the LP into an empty solver, which it then owns. <paramref name="domains"/> is by variable.</summary>
    public Relaxation(Formulation model, ILpSolver lp, ReadOnlySpan<Domain> domains)
    {
        (this.model, this.lp) = (model, lp);
        columns = new int[model.Variables.Length + 2];
        coefficients = new double[columns.Length];
        for (int index = 0; index < model.Variables.Length; index++)
        {
            ref readonly Variable variable = ref model.Variables[index];
            bool isShut = variable.Switch != Variable.None && domains[variable.Switch] == (variable.SwitchedOnBy ? Domain.Off : Domain.On);
            lp.AddColumn(variable.Cost, domains[index] == Domain.On ? 1 : 0, isShut || domains[index] == Domain.Off ? 0 : 1, [], []);
        }

        foreach (ref readonly Row row in model.Rows.AsSpan())
        {
            ReadOnlySpan<Term> terms = model.TermsOf(row);
            for (int term = 0; term < terms.Length; term++)
            {
                (columns[term], coefficients[term]) = terms[term];
            }

            AddRow(row.Lower, row.Upper, terms.Length);
        }

        for (int index = 0; index < model.Variables.Length; index++)
        {
            ref readonly Variable variable = ref model.Variables[index];
            if (variable.Switch != Variable.None && domains[variable.Switch] == Domain.Either)
            {
                (columns[0], coefficients[0], columns[1], coefficients[1]) = (index, 1, variable.Switch, variable.SwitchedOnBy ? -1 : 1);
                AddRow(double.NegativeInfinity, variable.SwitchedOnBy ? 0 : 1, 2);
            }
        }

        networks = new StepNetwork[model.Steps];
        for (int step = 0; step < model.Steps; step++)
        {
            networks[step] = new StepNetwork(model, step);
            AddNetworkRow(step, StepNetwork.ActiveBalance);
            AddNetworkRow(step, StepNetwork.ReactiveBalance);
        }
    }

    public ReadOnlySpan<double> Values => lp.Values;

    /// <summary>The duals of the formulation's rows.</summary>
    public ReadOnlySpan<double> Duals => lp.Duals[..model.Rows.Length];

    public long Iterations => lp.Iterations;

    public SolverStatus Solve(Deadline deadline)
    {
        while (true)
        {
            SolverStatus status = lp.Solve(deadline);
            int rowsBefore = rowCount;
            for (int step = 0; step < model.Steps && status == SolverStatus.Optimal; step++)
            {
                if (networks[step].MostBrokenLimit(lp.Values) is { } limit)
                {
                    AddNetworkRow(step, limit);
                }
            }

            if (rowCount == rowsBefore)
            {
                return status;
            }
        }
    }

    /// <summary>By bus and step, the money that one more kW drawn there through the step would cost.</summary>
    public double[][] MarginalCosts()
    {
        int buses = model.Feeder.BusCount;
        double[][] costs = [.. Enumerable.Range(0, buses).Select(_ => new double[model.Steps])];
        double[] perKw = new double[buses], perKvar = new double[buses];
        foreach ((int row, int step, int limit, double unit) in networkRows)
        {
            networks[step].Sensitivity(limit, perKw, perKvar);
            for (int bus = 0; bus < buses; bus++)
            {
                costs[bus][step] += lp.Duals[row] * perKw[bus] * model.MoneyUnit / unit;
            }
        }

        return costs;
    }

    public void Dispose() => lp.Dispose();

    private void AddNetworkRow(int step, int limit)
    {
        NetworkRow row = networks[step].Write(limit, columns, coefficients);
        networkRows.Add((rowCount, step, limit, row.Unit));
        AddRow(row.Lower, row.Upper, row.Count);
    }

    private void AddRow(double lower, double upper, int count)
    {
        lp.AddRow(lower, upper, columns.AsSpan(0, count), coefficients.AsSpan(0, count));
        rowCount++;
    }
}
