namespace MicrogridEngine.Kinds;

/// <summary>What a generator's minimum times and its ramp leave it free to do in the first step of a window.</summary>
internal static class GeneratorLimits
{
    /// <summary>The status that its own rules leave it in this step, or null if it may have either.</summary>
    public static bool? OwedStatus(this Generator unit, MicrogridCase step)
    {
        if (unit.Available[0] == 0 || (!unit.Initial.On && unit.IsWithin(unit.MinDownMinutes, step)))
        {
            return false;
        }

        bool isTooHighToStop =
            unit.Initial.On && unit.InitialKw() > unit.StoppingKw(step.StepMinutes) + (1e-6 * unit.PMaxKw);
        return unit.IsHeldOn(step) || isTooHighToStop ? true : null;
    }

    /// <summary>Whether an order or its minimum up time keeps it on.</summary>
    public static bool IsHeldOn(this Generator unit, MicrogridCase step) =>
        unit.MustRun[0] == 1 || (unit.Initial.On && unit.IsWithin(unit.MinUpMinutes, step));

    /// <summary>The powers that its limits and its ramp allow in this step, if it is on.</summary>
    public static (double Least, double Most) PowerRange(this Generator unit, double stepMinutes) =>
        (unit.Initial.On, unit.InitialKw(), unit.RampKwPerMinute * stepMinutes) switch
        {
            (false, _, not null) => (unit.PMinKw, Math.Min(unit.PMaxKw, unit.StoppingKw(stepMinutes))),
            (true, { } before, { } ramp) => (
                Math.Max(unit.PMinKw, before - ramp),
                Math.Min(unit.PMaxKw, before + ramp)
            ),
            _ => (unit.PMinKw, unit.PMaxKw),
        };

    /// <summary>The most power that a start reaches, or that a stop leaves.</summary>
    public static double StoppingKw(this Generator unit, double stepMinutes) =>
        Math.Max(unit.RampKwPerMinute * stepMinutes ?? double.PositiveInfinity, unit.PMinKw);

    private static double? InitialKw(this Generator unit) =>
        unit.Initial.PKw is { } power ? Math.Clamp(power, unit.PMinKw, unit.PMaxKw) : null;

    /// <summary>Whether it has had its present status for less than a minimum time.</summary>
    private static bool IsWithin(this Generator unit, double leastMinutes, MicrogridCase step) =>
        unit.Initial.Minutes is { } spent && step.StepsCovering(leastMinutes - spent) > 0;
}
