using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Kinds;

/// <summary>
/// Prices by <see cref="CostToGo"/> in the temperature, negated for a cooler. Until it is anchored it lets a load draw
/// less than its minimum. That can only lower the bound, which so stays a true one.
/// </summary>
internal sealed class ThermalLoadPricer(FleetTerms terms) : FleetPricer(terms)
{
    private readonly List<(ThermalLoad Load, double Leak, double PerKw)> loads = [];
    private readonly CostToGo costToGo = new(terms.Steps);

    // Entry t is the range that can be reached before step t.
    private readonly (double Least, double Most)[] reach = new (double, double)[terms.Steps + 1];
    private readonly (double Least, double Most)[] draws = new (double, double)[terms.Steps];

    public override bool IsAdjustable => true;

    public override void Add(Device device)
    {
        var load = (ThermalLoad)device;
        (double leak, double perKw) = load.Response(Terms.Hours);
        loads.Add((load, leak, perKw));
        double idle = load.TInitialC,
            flatOut = idle;
        for (int step = 0; step < Terms.Steps; step++)
        {
            (idle, flatOut) = (load.Drift(idle, step, leak), load.Drift(flatOut, step, leak) + (perKw * load.PMaxKw));
            HighestCost += PenaltyOf(load) * Math.Max(Discomfort(load, idle, step), Discomfort(load, flatOut, step));
        }
    }

    public override Quote Price(int device, BusPrices prices, ReadOnlySpan<double> anchor, Span<double> sum)
    {
        (ThermalLoad load, double leak, double perKw) = loads[device];
        double sign = perKw < 0 ? -1 : 1,
            gain = Math.Abs(perKw),
            temperature = load.TInitialC,
            discomfort = 0;
        reach[0] = (sign * temperature, sign * temperature);
        for (int step = 0; step < draws.Length; step++)
        {
            draws[step] =
                anchor.IsEmpty || load.PMinKw == 0 ? (0, load.PMaxKw)
                : anchor[step] < 0 ? (load.PMinKw, load.PMaxKw)
                : (0, 0);
            double inflow = sign * leak * load.AmbientC[step];
            reach[step + 1] = (
                ((1 - leak) * reach[step].Least) + inflow + (gain * draws[step].Least),
                ((1 - leak) * reach[step].Most) + inflow + (gain * draws[step].Most)
            );
        }

        LookAhead(load, leak, sign, gain, prices.PerKwh);
        for (int step = 0; step < draws.Length; step++)
        {
            (double least, double most) = draws[step];
            temperature = load.Drift(temperature, step, leak) + (perKw * least);
            double extra =
                gain > 0 ? double.MinNative(most - least, costToGo.BestChange(step, sign * temperature) / gain)
                : prices.PerKwh[step] < 0 ? most - least
                : 0;
            temperature += perKw * extra;
            (sum[step], discomfort) = (sum[step] - least - extra, discomfort + Discomfort(load, temperature, step));
        }

        return new(PenaltyOf(load) * discomfort);
    }

    /// <summary>
    /// Follows the mixture's temperature. Where that needs less than the minimum, comfort decides, and then the drift.
    /// </summary>
    public override double Round(
        int device,
        Mixture mixture,
        ReadOnlySpan<double> drift,
        bool roundsDown,
        Span<double> profile
    )
    {
        (ThermalLoad load, double leak, double perKw) = loads[device];
        double temperature = load.TInitialC,
            owedKw = 0,
            discomfort = 0;
        for (int step = 0; step < profile.Length; step++)
        {
            (temperature, owedKw) = (load.Drift(temperature, step, leak), ((1 - leak) * owedKw) - mixture.Mean[step]);
            double draw = Math.Clamp(owedKw, 0, load.PMaxKw);
            if (draw < load.PMinKw)
            {
                double gained =
                    Discomfort(load, temperature, step) - Discomfort(load, temperature + (perKw * load.PMinKw), step);
                bool isOn =
                    Math.Abs(gained) > 1e-9
                        ? gained > 0
                        : draw > 1e-9 * load.PMinKw && draw + drift[step] >= load.PMinKw / 2;
                draw = isOn && !roundsDown ? load.PMinKw : 0;
            }

            (profile[step], owedKw, temperature) = (-draw, owedKw - draw, temperature + (perKw * draw));
            discomfort += Discomfort(load, temperature, step);
        }

        return PenaltyOf(load) * discomfort;
    }

    private double PenaltyOf(ThermalLoad load) =>
        Terms.Hours * Terms.Weigh(load.PenaltyPerCHour, 1 / Math.Abs(load.Response(Terms.Hours).DegreesPerKw));

    private void LookAhead(ThermalLoad load, double leak, double sign, double gain, ReadOnlySpan<double> perKwh)
    {
        costToGo.Begin(reach[^1].Least, reach[^1].Most, 0, 0);
        for (int step = draws.Length - 1; step >= 0 && gain > 0; step--)
        {
            (double bottom, double top) = (sign * load.TMinC[step], sign * load.TMaxC[step]);
            costToGo.Curve.PenaliseOutside(Math.Min(bottom, top), Math.Max(bottom, top), PenaltyOf(load));
            costToGo.Prepend(
                step,
                new(gain * (draws[step].Most - draws[step].Least), Terms.Hours * perKwh[step] / gain, 0, 0)
            );
            costToGo.Curve.Substitute(
                1 - leak,
                (sign * leak * load.AmbientC[step]) + (gain * draws[step].Least),
                reach[step].Least,
                reach[step].Most
            );
        }
    }

    private static double Discomfort(ThermalLoad load, double temperature, int step) =>
        double.MaxNative(0, double.MaxNative(load.TMinC[step] - temperature, temperature - load.TMaxC[step]));
}
