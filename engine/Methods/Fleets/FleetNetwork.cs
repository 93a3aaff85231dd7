using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Methods;

/// <summary>
/// The balances and network limits as rows of a condensed master. Its quantities are the kW, then the kvar, that are
/// injected at each bus in each step. Its rows are by step: the two balances, then each limit that the feeder has.
/// </summary>
internal sealed class FleetNetwork : IDerivedRows
{
    public const string ActiveRole = "balance_kw";

    private const int Balances = 2;
    private const double Tolerance = 1e-9;
    private const double ClearlyOnBox = 1e-6;

    private readonly Feeder feeder;
    private readonly int[] limits;

    // By limit of this list, the kW or squared voltage in one unit of its rows.
    private readonly double[] units;
    private readonly double[] p;
    private readonly double[] q;
    private readonly double[] swept;
    private readonly double[] weights;
    private readonly Entry[] definition;

    public FleetNetwork(Formulation model, int firstRow, double hours)
    {
        (feeder, Steps, FirstRow, MoneyUnit, Hours) = (model.Feeder, model.Steps, firstRow, model.MoneyUnit, hours);
        PowerUnit = model.LargestPowerKw > 0 ? model.LargestPowerKw / 8 : 1;
        limits = [.. Enumerable.Range(0, feeder.LimitCount).Where(limit => double.IsFinite(feeder.Upper[limit]))];
        (p, q, weights, swept) = (
            new double[feeder.BusCount],
            new double[feeder.BusCount],
            new double[feeder.BusCount],
            new double[feeder.LimitCount]
        );
        definition = new Entry[(2 * feeder.BusCount) + 1];
        for (int bus = 1; bus < feeder.BusCount; bus++)
        {
            weights[bus] =
                weights[feeder.Parent[bus]]
                + Math.Max(Math.Abs(feeder.RisePerKw[bus]), Math.Abs(feeder.RisePerKvar[bus]));
        }

        units = Array.ConvertAll(limits, limit => Feeder.IsFlowLimit(limit) ? PowerUnit
            : weights[Feeder.BusOf(limit)] is > 0 and var rise ? rise * PowerUnit
            : 1);
    }

    public int Steps { get; }

    public int BusCount => feeder.BusCount;

    public double Hours { get; }

    public double PowerUnit { get; }

    public double MoneyUnit { get; }

    public int FirstRow { get; }

    /// <summary>
    /// Whether no limit of a step joins the master while one that it has is broken further, by leaning on the box.
    /// Otherwise one low voltage brings in its whole branch, and those rows slow every later solve.
    /// </summary>
    public bool IsSparing { get; init; }

    public int QuantityCount => 2 * feeder.BusCount * Steps;

    private int RowsPerStep => Balances + limits.Length;

    private int FirstQuantity => FirstRow + (Steps * RowsPerStep);

    public int ActiveBalance(int step) => FirstRow + (step * RowsPerStep);

    /// <summary>The row of one of the feeder's limits, if it has one.</summary>
    public int? RowOf(int limit, int step) =>
        Array.BinarySearch(limits, limit) is >= 0 and int index ? ActiveBalance(step) + Balances + index : null;

    public Entry Injection(int bus, int step, double power, bool isReactive = false) =>
        new(FirstQuantity + (((isReactive ? feeder.BusCount : 0) + bus) * Steps) + step, power / PowerUnit);

    /// <summary>The bus and the step of a quantity, if it is active power.</summary>
    public (int Bus, int Step)? PlaceOf(int quantity) =>
        (uint)(quantity - FirstQuantity) < BusCount * Steps ? Math.DivRem(quantity - FirstQuantity, Steps) : null;

    /// <summary>
    /// Gives each variable its entries: what it injects, and what it adds straight to a limited quantity.
    /// </summary>
    public void WriteInjections(Formulation model, List<Entry>[] entries)
    {
        for (int step = 0; step < Steps; step++)
        {
            foreach (
                (_, (int bus, _), int variable, double kw, double kvar) in model
                    .Injections[step]
                    .Where(injection => injection.Variable != Variable.None)
            )
            {
                entries[variable]
                    .AddRange(
                        new[] { Injection(bus, step, kw), Injection(bus, step, kvar, isReactive: true) }.Where(entry =>
                            entry.Value != 0
                        )
                    );
            }

            foreach (LimitSlack slack in model.LimitSlacks[step])
            {
                int index = Array.BinarySearch(limits, slack.Limit);
                entries[slack.Variable]
                    .Add(new(ActiveBalance(step) + Balances + index, slack.Coefficient / units[index]));
            }
        }
    }

    /// <summary>
    /// The rows, with the injections that nothing can change moved into their bounds. Their keys name no owner.
    /// </summary>
    public IEnumerable<(CouplingRow Row, double Unit)> Rows(Formulation model, double dualScale)
    {
        string[] roles = Array.ConvertAll(limits, limit =>
            $"{(Feeder.IsFlowLimit(limit) ? "flow" : "voltage")} {feeder.BusNames[Feeder.BusOf(limit)]}"
        );
        for (int step = 0; step < Steps; step++)
        {
            Array.Clear(p);
            Array.Clear(q);
            foreach (
                Injection injection in model.Injections[step].Where(injection => injection.Variable == Variable.None)
            )
            {
                (p[injection.Bus], q[injection.Bus]) = (p[injection.Bus] + injection.P, q[injection.Bus] + injection.Q);
            }

            feeder.Sweep(p, q, swept);
            yield return (new(new(-1, ActiveRole, step), -p[0] / PowerUnit, -p[0] / PowerUnit, dualScale), PowerUnit);
            yield return (
                new(new(-1, "balance_kvar", step), -q[0] / PowerUnit, -q[0] / PowerUnit, dualScale),
                PowerUnit
            );
            for (int index = 0; index < limits.Length; index++)
            {
                (int limit, double unit) = (limits[index], units[index]);
                yield return (
                    new(
                        new(-1, roles[index], step),
                        (feeder.Lower[limit] - swept[limit]) / unit,
                        (feeder.Upper[limit] - swept[limit]) / unit,
                        dualScale
                    ),
                    unit
                );
            }
        }
    }

    /// <summary>Reads one bus's prices out of duals whose quantities have been priced.</summary>
    public void PricesPerKwh(ReadOnlySpan<double> duals, int bus, Span<double> prices)
    {
        for (int step = 0; step < Steps; step++)
        {
            prices[step] = duals[Injection(bus, step, 0).Index] * MoneyUnit / (PowerUnit * Hours);
        }
    }

    public ReadOnlySpan<Entry> Define(int row)
    {
        (int step, int place) = Math.DivRem(row - FirstRow, RowsPerStep);
        double scale = place < Balances ? 1 : PowerUnit / units[place - Balances];
        feeder.Sensitivity(
            place == 0 ? Feeder.ActiveBalance
                : place == 1 ? Feeder.ReactiveBalance
                : limits[place - Balances],
            p,
            q
        );
        int count = 0;
        for (int bus = 0; bus < feeder.BusCount; bus++)
        {
            definition[count] = Injection(bus, step, 0) with { Value = scale * p[bus] };
            count += p[bus] != 0 ? 1 : 0;
            definition[count] = Injection(bus, step, 0, isReactive: true) with { Value = scale * q[bus] };
            count += q[bus] != 0 ? 1 : 0;
        }

        return definition.AsSpan(0, count);
    }

    /// <summary>Names the most broken limit of each step, since meeting it usually meets its neighbours too.</summary>
    public void FindBroken(
        ReadOnlySpan<double> activity,
        CouplingRow[] rows,
        ReadOnlySpan<int> lpRowOf,
        List<int> broken
    )
    {
        for (int step = 0; step < Steps && limits.Length > 0; step++)
        {
            for (int bus = 0; bus < feeder.BusCount; bus++)
            {
                (p[bus], q[bus]) = (
                    activity[Injection(bus, step, 0).Index],
                    activity[Injection(bus, step, 0, isReactive: true).Index]
                );
            }

            feeder.Sweep(p, q, swept);
            (int Row, double Excess) worst = (-1, Tolerance);
            for (int index = 0, row = ActiveBalance(step) + Balances; index < limits.Length; index++, row++)
            {
                double value = activity[row] + (swept[limits[index]] * PowerUnit / units[index]),
                    excess = Math.Max(rows[row].Lower - value, value - rows[row].Upper);
                worst =
                    excess > worst.Excess && (lpRowOf[row] < 0 || (IsSparing && excess > ClearlyOnBox))
                        ? (row, excess)
                        : worst;
            }

            if (worst.Row >= 0 && lpRowOf[worst.Row] < 0)
            {
                broken.Add(worst.Row);
            }
        }
    }

    /// <summary>
    /// The sweep run backwards: the limits' duals gather towards the root, and prices spread from it.
    /// </summary>
    public void PriceQuantities(Span<double> duals)
    {
        for (int step = 0; step < Steps; step++)
        {
            Array.Clear(weights);
            Array.Clear(p);
            int first = ActiveBalance(step);
            for (int index = 0; index < limits.Length; index++)
            {
                (Feeder.IsFlowLimit(limits[index]) ? p : weights)[Feeder.BusOf(limits[index])] =
                    duals[first + Balances + index] * PowerUnit / units[index];
            }

            for (int bus = feeder.BusCount - 1; bus > 0; bus--)
            {
                weights[feeder.Parent[bus]] += weights[bus];
            }

            for (int bus = 0; bus < feeder.BusCount; bus++)
            {
                p[bus] =
                    bus == 0 ? duals[first] : p[bus] + p[feeder.Parent[bus]] + (feeder.RisePerKw[bus] * weights[bus]);
                q[bus] = bus == 0 ? duals[first + 1] : q[feeder.Parent[bus]] + (feeder.RisePerKvar[bus] * weights[bus]);
                (duals[Injection(bus, step, 0).Index], duals[Injection(bus, step, 0, isReactive: true).Index]) = (
                    p[bus],
                    q[bus]
                );
            }
        }
    }
}
