namespace MicrogridEngine.Modelling;

/// <summary>
/// One step's balance and network limits as rows in the step's own variables. Few limits ever bind, so they are checked
/// by a sweep of the feeder and written out only when broken.
/// </summary>
internal sealed class StepNetwork
{
    private readonly Feeder feeder;
    private readonly Injection[] injections;
    private readonly LimitSlack[] slacks;
    private readonly double[] fixedP;
    private readonly double[] fixedQ;
    private readonly double[] p;
    private readonly double[] q;
    private readonly double[] quantities;
    private readonly bool[] isWritten;
    private readonly double flowUnit;

    /// <summary>
    /// Variables are renumbered by <paramref name="position"/>, which gives each one's place in the caller's arrays.
    /// </summary>
    public StepNetwork(Formulation model, int step, int[]? position = null)
    {
        feeder = model.Feeder;
        flowUnit = Math.Max(model.LargestPowerKw, double.Epsilon);
        (fixedP, fixedQ, p, q) = (
            new double[feeder.BusCount],
            new double[feeder.BusCount],
            new double[feeder.BusCount],
            new double[feeder.BusCount]
        );
        quantities = new double[feeder.LimitCount];
        isWritten = new bool[feeder.LimitCount];
        List<Injection> varying = new(model.Injections[step].Length);
        foreach (Injection injection in model.Injections[step])
        {
            if (injection.Variable == Variable.None)
            {
                fixedP[injection.Bus] += injection.P;
                fixedQ[injection.Bus] += injection.Q;
            }
            else
            {
                varying.Add(position is null ? injection : injection with { Variable = position[injection.Variable] });
            }
        }

        injections = [.. varying];
        slacks = position is null
            ? model.LimitSlacks[step]
            : Array.ConvertAll(model.LimitSlacks[step], slack => slack with { Variable = position[slack.Variable] });
    }

    /// <summary>Returns the unwritten limit that the values break most, or null.</summary>
    public int? MostBrokenLimit(ReadOnlySpan<double> values)
    {
        if (quantities.Length == 0)
        {
            return null;
        }

        fixedP.CopyTo(p, 0);
        fixedQ.CopyTo(q, 0);
        foreach (ref readonly Injection injection in injections.AsSpan())
        {
            double value = values[injection.Variable];
            p[injection.Bus] += injection.P * value;
            q[injection.Bus] += injection.Q * value;
        }

        feeder.Sweep(p, q, quantities);
        foreach (LimitSlack slack in slacks)
        {
            quantities[slack.Limit] += slack.Coefficient * values[slack.Variable];
        }

        int? worst = null;
        double worstExcess = 1e-9;
        double[] lower = feeder.Lower,
            upper = feeder.Upper;
        for (int limit = 0; limit < quantities.Length; limit++)
        {
            double quantity = quantities[limit];
            if ((quantity < lower[limit] || quantity > upper[limit]) && !isWritten[limit])
            {
                bool isFlow = Feeder.IsFlowLimit(limit);
                double excess =
                    Math.Max(lower[limit] - quantity, quantity - upper[limit])
                    / (isFlow ? Math.Max(Math.Min(upper[limit], flowUnit), 1e-3 * flowUnit) : 1);
                (worst, worstExcess) = excess > worstExcess ? (limit, excess) : (worst, worstExcess);
            }
        }

        return worst;
    }

    /// <summary>
    /// Writes <c>lower &lt;= sum over buses of sensitivity * injection &lt;= upper</c>, scaled so that its largest
    /// coefficient is 1. For a balance both bounds are 0. A written limit is not reported as broken again.
    /// </summary>
    public NetworkRow Write(int limit, Span<int> variables, Span<double> coefficients)
    {
        feeder.Sensitivity(limit, p, q);
        double constant = 0,
            largest = 0;
        for (int bus = 0; bus < p.Length; bus++)
        {
            constant += (p[bus] * fixedP[bus]) + (q[bus] * fixedQ[bus]);
        }

        int count = 0;
        foreach (ref readonly Injection injection in injections.AsSpan())
        {
            (variables[count], coefficients[count]) = (
                injection.Variable,
                (p[injection.Bus] * injection.P) + (q[injection.Bus] * injection.Q)
            );
            count += coefficients[count] != 0 ? 1 : 0;
        }

        foreach (LimitSlack slack in slacks)
        {
            if (slack.Limit == limit)
            {
                (variables[count], coefficients[count]) = (slack.Variable, slack.Coefficient);
                count++;
            }
        }

        foreach (double coefficient in coefficients[..count])
        {
            largest = Math.Max(largest, Math.Abs(coefficient));
        }

        // A row of tiny devices alone must not magnify the rounding in a large constant.
        double unit = count == 0 && limit < 0 ? flowUnit : Math.Max(largest, 1e-4 * Math.Abs(constant));
        unit = unit > 0 ? unit : 1;
        foreach (ref double coefficient in coefficients[..count])
        {
            coefficient /= unit;
        }

        if (limit < 0)
        {
            return new(count, -constant / unit, -constant / unit, unit);
        }

        isWritten[limit] = true;
        return new(count, (feeder.Lower[limit] - constant) / unit, (feeder.Upper[limit] - constant) / unit, unit);
    }
}

/// <summary>
/// A written row's number of terms and bounds, and the kW or squared voltage that one of its units stands for.
/// </summary>
internal readonly record struct NetworkRow(int Count, double Lower, double Upper, double Unit);
