namespace MicrogridEngine;

/// <summary>Guesses how much money hangs on each variable of a normalised formulation, from the power that it moves. It steers the search and proves nothing.</summary>
internal static class Stakes
{
    public static double[] Of(Formulation model)
    {
        double price = TypicalPrice(model);
        double[] stakes = new double[model.Variables.Length];
        foreach (Injection[] step in model.Injections)
        {
            foreach (Injection injection in step)
            {
                if (injection.Variable != Variable.None)
                {
                    double stake = price * Math.Max(Math.Abs(injection.P), 0.1 * Math.Abs(injection.Q));
                    stakes[injection.Variable] += stake;
                    if (model.Variables[injection.Variable].Switch is not Variable.None and var binary)
                    {
                        stakes[binary] += stake;
                    }
                }
            }
        }

        // A variable that injects nothing is worth what it is tied to.
        double[] direct = [.. stakes];
        foreach (Row row in model.Rows)
        {
            double perUnit = double.PositiveInfinity;
            foreach ((int variable, double coefficient) in model.TermsOf(row))
            {
                perUnit = direct[variable] > 0 ? Math.Min(perUnit, direct[variable] / Math.Abs(coefficient)) : perUnit;
            }

            foreach ((int variable, double coefficient) in model.TermsOf(row))
            {
                stakes[variable] = direct[variable] == 0 && double.IsFinite(perUnit) ? Math.Max(stakes[variable], perUnit * Math.Abs(coefficient)) : stakes[variable];
            }
        }

        for (int variable = 0; variable < stakes.Length; variable++)
        {
            stakes[variable] = Math.Max(stakes[variable], 1e-3);
        }

        return stakes;
    }

    /// <summary>The median of the distinct costs per kW, so that many loads with one penalty count once.</summary>
    public static double TypicalPrice(Formulation model)
    {
        HashSet<float> distinct = [];
        foreach (Injection[] step in model.Injections)
        {
            foreach (Injection injection in step)
            {
                if (injection is { Variable: not Variable.None, P: not 0 } && model.Variables[injection.Variable] is { IsBinary: false, Cost: not 0 } priced)
                {
                    distinct.Add((float)Math.Abs(priced.Cost / injection.P * model.LargestPowerKw));
                }
            }
        }

        float[] sorted = [.. distinct];
        Array.Sort(sorted);
        return (sorted.Length == 0 ? 10 : sorted[sorted.Length / 2]) / Math.Max(model.LargestPowerKw, double.Epsilon);
    }
}
