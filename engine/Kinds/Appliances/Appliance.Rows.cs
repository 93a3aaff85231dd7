namespace MicrogridEngine;

public sealed partial record Appliance
{
    internal override void Formulate(FormulationBuilder model)
    {
        (double[] profile, int first, int last, double putOffPrice) = RunIn(model.Site);
        if (profile.Length == 0)
        {
            return;
        }

        model.Price(putOffPrice);
        int[] starts = new int[Math.Max(0, last - first + 1)];
        for (int start = first; start <= last; start++)
        {
            double putOffKwh = model.Hours * profile.Skip(model.Steps - start).Sum();
            starts[start - first] = model.Linking("start", start, first == last ? 1 : 0, 1, putOffPrice * putOffKwh, isBinary: true);
            model.Term(1, starts[start - first]);
        }

        model.EqualTo(1, "runs_once", 0);
        for (int t = first; t < Math.Min(model.Steps, last + profile.Length); t++)
        {
            double least = t >= last && t < first + profile.Length ? double.PositiveInfinity : 0, most = 0;
            for (int start = Math.Max(first, t + 1 - profile.Length); start <= Math.Min(last, t); start++)
            {
                (least, most) = (Math.Min(least, profile[t - start]), Math.Max(most, profile[t - start]));
                model.Term(profile[t - start], starts[start - first]);
            }

            model.Term(-1, model.Power("power", t, Math.Min(least, most), most, p: -1)).EqualTo(0, "profile", t);
        }
    }

    /// <summary>The run, its first and last starts, and the price of a kWh put off past the horizon. The run is empty if none of it can fall within the window.</summary>
    private (double[] Profile, int First, int Last, double PutOffPrice) RunIn(MicrogridCase window)
    {
        double[] profile = ProfilePerStep(window);
        (int first, int last) = StartRange(window, profile.Length);

        // All starts past the horizon look alike from within it.
        return DeadlineMinute <= 0 || first >= window.HorizonSteps ? ([], 0, 0, 0)
            : (profile, first, Math.Min(last, window.HorizonSteps), first + profile.Length <= window.HorizonSteps ? window.Penalties.Interruptible : 0);
    }
}
