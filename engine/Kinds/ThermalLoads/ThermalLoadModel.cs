using System.Runtime.InteropServices;
using MicrogridEngine.Checking;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>
/// A heater or cooler that keeps one mass within a band of temperature, or pays for each degree outside it.
/// </summary>
internal sealed class ThermalLoadModel(ThermalLoad device) : DeviceModel<ThermalLoad>(device), IPriced
{
    public override double[] PowerLimits => [Device.PMaxKw];

    public (double DrawKw, double FeedKw) Reach => (Device.PMaxKw, 0);

    public override void Formulate(FormulationBuilder model, Port port)
    {
        ThermalLoad load = Device;
        int initial = model.Overall("initial_temperature", 0, load.TInitialC, load.TInitialC);

        // By period: the temperature at its end, and the range that it can have reached.
        var after = new (int Temperature, double Coldest, double Warmest)[model.Periods.All.Length];
        foreach (Period t in model.Periods.All)
        {
            (double leak, double perKw) = load.Response(t.Hours);
            (int before, double coldest, double warmest) = t.Before is null
                ? (initial, load.TInitialC, load.TInitialC)
                : after[t.Before];
            coldest = load.Drift(coldest, t, leak) + Math.Min(0, perKw * load.PMaxKw);
            warmest = load.Drift(warmest, t, leak) + Math.Max(0, perKw * load.PMaxKw);

            // The margin keeps the bounds from ever binding.
            double margin = Math.Abs(perKw * load.PMaxKw),
                penalty = t.Hours * load.PenaltyPerCHour;
            int temperature = model.Linking("temperature", t, coldest - margin, warmest + margin);
            int aboveMinimum = model.Power(port, "above_minimum", t, 0, load.PMaxKw - load.PMinKw, p: -1);
            after[t] = (temperature, coldest, warmest);

            // T[t] = (1 - leak) * T[before] + leak * ambient[t] + degrees per kW * (p_min * on[t] + above minimum[t])
            if (load.PMinKw > 0)
            {
                int on = model.Binary("on", t);
                model.Inject(port, t, -load.PMinKw, 0, on);
                model.Gate(aboveMinimum, on);
                model.Term(-perKw * load.PMinKw, on);
            }

            model
                .Term(1, temperature)
                .Term(leak - 1, before)
                .Term(-perKw, aboveMinimum)
                .EqualTo(leak * load.AmbientC[t], "heat_balance", t);
            if (coldest < load.TMinC[t])
            {
                // T[t] + too cold[t] >= t_min[t]
                model
                    .Term(1, temperature)
                    .Term(1, model.Linking("too_cold", t, 0, load.TMinC[t] - coldest + margin, penalty))
                    .AtLeast(load.TMinC[t], "warm_enough", t);
            }

            if (warmest > load.TMaxC[t])
            {
                // T[t] - too warm[t] <= t_max[t]
                model
                    .Term(1, temperature)
                    .Term(-1, model.Linking("too_warm", t, 0, warmest - load.TMaxC[t] + margin, penalty))
                    .AtMost(load.TMaxC[t], "cool_enough", t);
            }
        }
    }

    public override DeviceSchedule Describe(PeriodTable periods, double[] p, double[] q, bool[]? on)
    {
        double[] temperatures = new double[p.Length];
        (double leak, double perKw) = Device.Response(periods.All[0].Hours);
        foreach (Period t in periods.All)
        {
            (leak, perKw) = periods.IsPlain ? (leak, perKw) : Device.Response(t.Hours);
            temperatures[t] =
                Device.Drift(t.Before is null ? Device.TInitialC : temperatures[t.Before], t, leak) - (perKw * p[t]);
        }

        return base.Describe(periods, p, q, on)
            .With(ThermalCheck.Temperature, ImmutableCollectionsMarshal.AsImmutableArray(temperatures));
    }

    public override Device WithLimitsWithin(double kw, MicrogridCase window) =>
        Device with
        {
            PMaxKw = Math.Min(Device.PMaxKw, kw),
        };

    public override double? FirmKw(MicrogridCase window) =>
        Math.Max(Device.PMinKw, Device.ThermostatKw(window.StepHours));

    /// <summary>It draws what holds the temperature at the cheaper edge of its band.</summary>
    public override void AddTo(CoarseDemand demand)
    {
        double[] ambient = demand.Means(Device.AmbientC),
            held = demand.Means(Device.Cop > 0 ? Device.TMinC : Device.TMaxC);
        for (int period = 0; period < held.Length && Device.Cop != 0; period++)
        {
            demand.Flexible[period] += Math.Clamp(
                Device.LossKwPerC * (held[period] - ambient[period]) / Device.Cop,
                0,
                Device.PMaxKw
            );
        }
    }

    public double PenaltyPerKwh(MicrogridCase window) =>
        Device.PenaltyPerCHour * Math.Abs(Device.Response(window.StepHours).DegreesPerKw);

    public FleetPricer NewPricer(FleetTerms terms) => new ThermalLoadPricer(terms);
}
