using MicrogridEngine.Interop;

namespace MicrogridEngine.Modelling;

/// <summary>
/// A normalised formulation as one LP, with some binaries fixed and the rest relaxed. Inequalities join it only once
/// they are broken. Its columns are the formulation's variables.
/// </summary>
internal sealed partial class Relaxation : IDisposable
{
    private const double Tolerance = 1e-9;
    private const int Absent = -1;

    private readonly Formulation model;
    private readonly int[] lpRowOf;
    private readonly List<int> absentGates = [];
    private readonly ILpByRows lp;
    private readonly bool[]? isMode;
    private readonly StepNetwork[] networks;
    private readonly List<(int Row, int Step, int Limit, double Unit)> networkRows = [];
    private readonly int[] columns;
    private readonly double[] coefficients;
    private int rowCount;

    /// <summary>
    /// Loads the LP into an empty solver, which it then owns. <paramref name="domains"/> is by variable.
    /// </summary>
    public Relaxation(Formulation model, ILpByRows lp, ReadOnlySpan<Domain> domains)
    {
        (this.model, this.lp) = (model, lp);
        isMode = StartsAfresh ? Commitments.Modes(model) : null;
        columns = new int[model.Variables.Length + 2];
        coefficients = new double[columns.Length];
        for (int index = 0; index < model.Variables.Length; index++)
        {
            lp.AddColumn(model.Variables[index].Cost, domains[index] == Domain.On ? 1 : 0, UpperBound(index, domains));
        }

        lpRowOf = new int[model.Rows.Length];
        Array.Fill(lpRowOf, Absent);
        for (int row = 0; row < model.Rows.Length; row++)
        {
            if (
                model.Rows[row].Lower == model.Rows[row].Upper
                || (StartsAfresh && !Roles.SeldomBinds(model.Rows[row].Key.Role))
            )
            {
                AddModelRow(row);
            }
        }

        for (int index = 0; index < model.Variables.Length; index++)
        {
            if (model.Variables[index].Switch is not Variable.None and var binary && domains[binary] == Domain.Either)
            {
                // A running cost makes every unit break its gates at once.
                if (model.Variables[binary].Cost > 0 || isMode?[binary] == false)
                {
                    AddGate(index);
                }
                else
                {
                    absentGates.Add(index);
                }
            }
        }

        networkRows.EnsureCapacity(2 * model.Steps);
        networks = new StepNetwork[model.Steps];
        for (int step = 0; step < model.Steps; step++)
        {
            networks[step] = new StepNetwork(model, step);
            AddNetworkRow(step, Feeder.ActiveBalance);
            AddNetworkRow(step, Feeder.ReactiveBalance);

            // With no limits to watch, a long horizon need not keep so many small objects alive.
            networks[step] = model.Feeder.LimitCount == 0 ? networks[0] : networks[step];
        }
    }

    public ReadOnlySpan<double> Values => lp.Values;

    /// <summary>By row of the formulation.</summary>
    public double[] Duals() => Array.ConvertAll(lpRowOf, row => row == Absent ? 0 : lp.Duals[row]);

    /// <summary>Fixes binaries, or frees them again, within the domains that the LP was made with.</summary>
    public void Restrict(ReadOnlySpan<Domain> domains)
    {
        for (int index = 0; index < domains.Length; index++)
        {
            lp.SetBounds(index, domains[index] == Domain.On ? 1 : 0, UpperBound(index, domains));
        }
    }

    public SolverStatus Solve(Deadline deadline)
    {
        while (true)
        {
            SolverStatus status = lp.Solve(deadline);
            if (
                status != SolverStatus.Optimal
                || !(StartsAfresh ? AddBrokenFamilies(lp.Values) : AddBrokenRows(lp.Values))
            )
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
        double[] perKw = new double[buses],
            perKvar = new double[buses];
        foreach ((int row, int step, int limit, double unit) in networkRows)
        {
            model.Feeder.Sensitivity(limit, perKw, perKvar);
            for (int bus = 0; bus < buses; bus++)
            {
                costs[bus][step] += lp.Duals[row] * perKw[bus] * model.MoneyUnit / unit;
            }
        }

        return costs;
    }

    /// <summary>
    /// By limit of the feeder and step, the money that raising its binding bound by a unit would cost.
    /// </summary>
    public Dictionary<(int Limit, int Step), double> LimitDuals() =>
        networkRows
            .AggregateBy(
                row => (row.Limit, row.Step),
                0.0,
                (sum, row) => sum + (lp.Duals[row.Row] * model.MoneyUnit / row.Unit)
            )
            .ToDictionary();

    public void Dispose() => lp.Dispose();

    private double UpperBound(int index, ReadOnlySpan<Domain> domains)
    {
        ref readonly Variable variable = ref model.Variables[index];
        bool isShut =
            variable.Switch != Variable.None
            && domains[variable.Switch] == (variable.SwitchedOnBy ? Domain.Off : Domain.On);
        return isShut || domains[index] == Domain.Off ? 0 : 1;
    }

    private bool AddBrokenRows(ReadOnlySpan<double> values)
    {
        int before = rowCount,
            stillAbsent = 0;
        for (int position = 0; position < absentGates.Count; position++)
        {
            int index = absentGates[position];
            ref readonly Variable gated = ref model.Variables[index];
            if (values[index] > (gated.SwitchedOnBy ? values[gated.Switch] : 1 - values[gated.Switch]) + Tolerance)
            {
                AddGate(index);
            }
            else
            {
                absentGates[stillAbsent++] = index;
            }
        }

        absentGates.RemoveRange(stillAbsent, absentGates.Count - stillAbsent);
        for (int row = 0; row < model.Rows.Length; row++)
        {
            if (lpRowOf[row] == Absent && model.Breaks(model.Rows[row], values))
            {
                AddModelRow(row);
            }
        }

        for (int step = 0; step < model.Steps; step++)
        {
            if (networks[step].MostBrokenLimit(values) is { } limit)
            {
                AddNetworkRow(step, limit);
            }
        }

        return rowCount > before;
    }

    private void AddModelRow(int row)
    {
        ReadOnlySpan<Term> terms = model.TermsOf(model.Rows[row]);
        for (int term = 0; term < terms.Length; term++)
        {
            (columns[term], coefficients[term]) = terms[term];
        }

        lpRowOf[row] = rowCount;
        AddRow(model.Rows[row].Lower, model.Rows[row].Upper, terms.Length);
    }

    /// <summary><c>gated &lt;= binary</c>, or <c>1 - binary</c> if it opens while the binary is 0.</summary>
    private void AddGate(int index)
    {
        ref readonly Variable gated = ref model.Variables[index];
        (columns[0], coefficients[0], columns[1], coefficients[1]) = (
            index,
            1,
            gated.Switch,
            gated.SwitchedOnBy ? -1 : 1
        );
        AddRow(double.NegativeInfinity, gated.SwitchedOnBy ? 0 : 1, 2);
    }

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
