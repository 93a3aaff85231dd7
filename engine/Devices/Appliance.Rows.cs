using MicrogridEngine.Optimisation;

namespace MicrogridEngine;

public sealed partial record Appliance
{
    internal override void Formulate(FormulationBuilder model)
    {
        if (DeadlineMinute <= 0)
        {
            return;
        }

        double[] profile = ProfilePerStep(model.Site);
        (int first, int last) = StartRange(model.Site, profile.Length);
        if (first >= model.Steps)
        {
            return;
        }

        // All starts past the horizon look alike from within it.
        last = Math.Min(last, model.Steps);
        double putOffPrice = first + profile.Length <= model.Steps ? model.Price(model.Site.Penalties.Interruptible) : 0;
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
}
