namespace MicrogridEngine;

// The parts of a formulation that follow from all of a step's injections together.
internal sealed partial class FormulationBuilder
{
    /// <summary>The most kW and kvar that everything written so far could draw from, and put into, the feeder in a step.</summary>
    public (double DrawKw, double FeedKw, double DrawKvar, double FeedKvar) Reach(int step)
    {
        double drawKw = 0, feedKw = 0, drawKvar = 0, feedKvar = 0;
        foreach (Injection injection in injections[step])
        {
            (double lower, double upper) = RangeOf(injection);
            drawKw += Math.Max(0, -Math.Min(injection.P * lower, injection.P * upper));
            feedKw += Math.Max(0, Math.Max(injection.P * lower, injection.P * upper));
            drawKvar += Math.Max(0, -Math.Min(injection.Q * lower, injection.Q * upper));
            feedKvar += Math.Max(0, Math.Max(injection.Q * lower, injection.Q * upper));
        }

        return (drawKw, feedKw, drawKvar, feedKvar);
    }

    /// <summary>
    /// A limit that the balance keeps out of reach, brought near enough for tolerances to mean something.
    /// It stays slack, so that it takes no part in a price.
    /// </summary>
    public static double WithinReach(double limit, double reach) => Math.Min(limit, reach > 0 ? 2 * reach : limit > 0 ? 1e-3 : 0);

    private (double Lower, double Upper) RangeOf(in Injection injection) =>
        injection.Variable == Variable.None ? (1, 1) : (At(injection.Variable).Lower, At(injection.Variable).Upper);

    /// <summary>Caps each active power by what the rest of its step could balance. Returns the largest power left.</summary>
    private double CapAmpleLimits()
    {
        double largest = 0, largestReactive = 0;
        for (int step = 0; step < Steps; step++)
        {
            (double draw, double feed, _, _) = Reach(step);
            foreach (Injection injection in injections[step])
            {
                if (injection is { Variable: not Variable.None, Q: 0 } && At(injection.Variable) is { IsBinary: false, Lower: 0 } power)
                {
                    double reach = (injection.P > 0 ? draw : feed) / Math.Abs(injection.P);
                    At(injection.Variable).Upper = Leniency == Leniency.BreakLimits ? power.Upper : WithinReach(power.Upper, reach);
                }

                (double lower, double upper) = RangeOf(injection);
                largest = Math.Max(largest, Math.Max(Math.Abs(injection.P), lower == upper ? Math.Abs(injection.Q) : 0) * Math.Max(-lower, upper));
                largestReactive = Math.Max(largestReactive, Math.Abs(injection.Q) * Math.Max(-lower, upper));
            }
        }

        // An ample reactive limit must not set the scale of the active power, on which all money hangs.
        return largest > 0 ? Math.Clamp(largestReactive, largest, 10 * largest) : largestReactive;
    }

    private void AddNetworkSlacks()
    {
        double[] perKw = new double[feeder.BusCount], perKvar = new double[feeder.BusCount];
        double[] steepest = new double[feeder.LimitCount];
        for (int limit = 0; limit < feeder.LimitCount; limit++)
        {
            feeder.Sensitivity(limit, perKw, perKvar);
            steepest[limit] = Math.Max(perKw.Max(Math.Abs), perKvar.Max(Math.Abs));
        }

        for (int step = 0; step < Steps; step++)
        {
            (double drawKw, double feedKw, double drawKvar, double feedKvar) = Reach(step);
            Harmful(Power("shortfall", step, 0, drawKw, p: 1), Harm.Imbalance * Hours);
            Harmful(Power("surplus", step, 0, feedKw, p: -1), Harm.Imbalance * Hours);
            Harmful(Power("reactive_shortfall", step, 0, drawKvar, q: 1), Harm.Imbalance * Hours);
            Harmful(Power("reactive_surplus", step, 0, feedKvar, q: -1), Harm.Imbalance * Hours);
            for (int limit = 0; limit < feeder.LimitCount; limit++)
            {
                if (double.IsFinite(feeder.Upper[limit]))
                {
                    // A slack counts in the kW that would move the quantity as far.
                    double perUnit = steepest[limit] > 0 ? steepest[limit] : 1e-6;
                    double most = drawKw + feedKw + drawKvar + feedKvar + (Math.Max(0, Math.Max(feeder.Lower[limit], -feeder.Upper[limit])) / perUnit);
                    limitSlacks[step].Add(new(limit, Harmful(Power($"under{limit}", step, 0, most), Harm.BrokenLimit * Hours), perUnit));
                    limitSlacks[step].Add(new(limit, Harmful(Power($"over{limit}", step, 0, most), Harm.BrokenLimit * Hours), -perUnit));
                }
            }
        }
    }
}
