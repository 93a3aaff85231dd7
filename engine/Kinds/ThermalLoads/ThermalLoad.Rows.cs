using System.Runtime.InteropServices;

namespace MicrogridEngine;

public sealed partial record ThermalLoad
{
    internal override void Formulate(FormulationBuilder model)
    {
        (double leak, double perKw) = Response(model.Hours);
        double coldest = TInitialC, warmest = TInitialC;
        int before = model.Linking("initial_temperature", 0, TInitialC, TInitialC);
        for (int t = 0; t < model.Steps; t++)
        {
            (coldest, warmest) = (Drift(coldest, t, leak) + Math.Min(0, perKw * PMaxKw), Drift(warmest, t, leak) + Math.Max(0, perKw * PMaxKw));

            // The margin keeps the bounds from ever binding.
            double margin = Math.Abs(perKw * PMaxKw);
            int temperature = model.Linking("temperature", t, coldest - margin, warmest + margin), aboveMinimum = model.Power("above_minimum", t, 0, PMaxKw - PMinKw, p: -1);
            if (PMinKw > 0)
            {
                int on = model.Binary("on", t);
                model.Inject(t, -PMinKw, 0, on);
                model.Gate(aboveMinimum, on);
                model.Term(-perKw * PMinKw, on);
            }

            model.Term(1, temperature).Term(leak - 1, before).Term(-perKw, aboveMinimum).EqualTo(leak * AmbientC[t], "heat_balance", t);
            if (coldest < TMinC[t])
            {
                model.Term(1, temperature).Term(1, model.Linking("too_cold", t, 0, TMinC[t] - coldest + margin, model.Hours * PenaltyPerCHour)).AtLeast(TMinC[t], "warm_enough", t);
            }

            if (warmest > TMaxC[t])
            {
                model.Term(1, temperature).Term(-1, model.Linking("too_warm", t, 0, warmest - TMaxC[t] + margin, model.Hours * PenaltyPerCHour)).AtMost(TMaxC[t], "cool_enough", t);
            }

            before = temperature;
        }
    }

    internal override DeviceSchedule Describe(MicrogridCase window, double[] p, double[] q, bool[]? on)
    {
        (double leak, double perKw) = Response(window.StepHours);
        double[] temperatures = new double[p.Length];
        for (int t = 0; t < p.Length; t++)
        {
            temperatures[t] = Drift(t == 0 ? TInitialC : temperatures[t - 1], t, leak) - (perKw * p[t]);
        }

        return ScheduleReader.Drawing(p, q) with { TemperatureC = ImmutableCollectionsMarshal.AsImmutableArray(temperatures) };
    }
}
