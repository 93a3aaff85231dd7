using MicrogridEngine.Checking;
using MicrogridEngine.Model;
using MicrogridEngine.Modelling;

namespace MicrogridEngine.Kinds;

/// <summary>
/// A pump as the optimiser sees it: its variables and rows, and how its schedule is read from a solution.
/// </summary>
internal sealed class PumpModel(Pump device) : DeviceModel<Pump>(device)
{
    public override void Formulate(FormulationBuilder model, Port port)
    {
        Pump pump = Device;
        double penalty = pump.PenaltyPerM3(model.Site.Penalties);
        int initial = model.Overall("initial_level", 0, pump.InitialM3, pump.InitialM3);
        int[] level = new int[model.Periods.All.Length];
        foreach (Period t in model.Periods.All)
        {
            // Each kW of the draw takes one kW out of the pump's bus. The level links a period to the next.
            int draw = model.Power(port, "draw", t, 0, pump.PMaxKw, p: -1);
            int missing = model.Linking("missing", t, 0, Math.Max(0, pump.TargetM3[t]), cost: penalty);
            level[t] = model.Linking("level", t, 0, pump.CapacityM3);

            // level[t] = level[before] + m3_per_kwh * hours * draw[t]
            model
                .Term(1, level[t])
                .Term(-1, t.Before is null ? initial : level[t.Before])
                .Term(-pump.M3PerKwh * t.Hours, draw)
                .EqualTo(0, "water_balance", t);

            // level[t] + missing[t] >= target[t]
            model.Term(1, level[t]).Term(1, missing).AtLeast(pump.TargetM3[t], "full_enough", t);
        }
    }

    public override DeviceSchedule Describe(PeriodTable periods, double[] p, double[] q, bool[]? on)
    {
        DeviceSchedule plan = base.Describe(periods, p, q, on);
        double[] level = new double[p.Length];
        foreach (Period t in periods.All)
        {
            level[t] =
                (t.Before is null ? Device.InitialM3 : level[t.Before]) + (Device.M3PerKwh * t.Hours * plan.PKw[t]);
        }

        return plan.With(PumpCheck.Level, [.. level]);
    }
}
