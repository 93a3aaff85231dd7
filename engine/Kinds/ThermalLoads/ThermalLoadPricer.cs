using MicrogridEngine.Modelling;
using MicrogridEngine.Numerics;

namespace MicrogridEngine.Kinds;

/// <summary>
/// Prices by <see cref="CostToGo"/> in the temperature, negated for a cooler. Unless it is anchored or given a
/// slack, it lets a load draw less than its minimum. That can only lower the bound, which so stays a true one.
/// </summary>
internal sealed class ThermalLoadPricer(FleetTerms terms) : FleetPricer(terms)
{
    // Simplifying a curve lowers it by about a third of what it may, so each step is allowed this many times its share.
    private const double SlackPerStep = 3;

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
        RelaxesChoices |= load.PMinKw > 0;
        double idle = load.TInitialC,
            flatOut = idle;
        for (int step = 0; step < Terms.Steps; step++)
        {
            (idle, flatOut) = (load.Drift(idle, step, leak), load.Drift(flatOut, step, leak) + (perKw * load.PMaxKw));
            HighestCost += PenaltyOf(load) * Math.Max(Discomfort(load, idle, step), Discomfort(load, flatOut, step));
        }
    }

    public override (double Least, double Most) SwitchedKw(int device) =>
        (loads[device].Load.PMinKw, loads[device].Load.PMaxKw);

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

        double? slack = anchor.IsEmpty && load.PMinKw > 0 && gain > 0 ? prices.Slack : null;
        double bound = LookAhead(load, leak, sign, gain, prices.PerKwh, slack),
            paid = 0;
        for (int step = 0; step < draws.Length; step++)
        {
            (double least, double most) = draws[step];
            temperature = load.Drift(temperature, step, leak) + (perKw * least);
            double extra =
                gain > 0 ? double.MinNative(most - least, costToGo.BestChange(step, sign * temperature) / gain)
                : prices.PerKwh[step] < 0 ? most - least
                : 0;
            (temperature, paid) = (temperature + (perKw * extra), paid + (Terms.Hours * prices.PerKwh[step] * extra));
            (sum[step], discomfort) = (sum[step] - least - extra, discomfort + Discomfort(load, temperature, step));
        }

        double cost = PenaltyOf(load) * discomfort;
        return new(cost, slack is null ? 0 : Math.Max(0, cost + paid - bound));
    }

    /// <summary>
    /// Follows the mixture's temperature. Where that needs less than the minimum, comfort decides, and then the drift.
    /// </summary>
    public override double Round(int device, Mixture mixture, ReadOnlySpan<double> drift, Span<double> profile)
    {
        (ThermalLoad load, double leak, double perKw) = loads[device];
        double temperature = load.TInitialC,
            owedKw = 0,
            discomfort = 0;
        for (int step = 0; step < profile.Length; step++)
        {
            (temperature, owedKw) = (load.Drift(temperature, step, leak), ((1 - leak) * owedKw) - mixture.Mean[step]);
            double draw = Math.Clamp(owedKw, 0, load.PMaxKw);
            draw = draw >= (1 - 1e-9) * load.PMinKw ? Math.Max(draw, load.PMinKw) : draw;
            if (draw < load.PMinKw && !(mixture.Count == 1 && mixture.Mean[step] == 0 && draw <= 1e-9 * load.PMinKw))
            {
                double gained =
                    Discomfort(load, temperature, step) - Discomfort(load, temperature + (perKw * load.PMinKw), step);
                bool isOn =
                    Math.Abs(gained) > 1e-9
                        ? gained > 0
                        : draw > 1e-9 * load.PMinKw && draw + drift[step] >= load.PMinKw / 2;
                draw = isOn ? load.PMinKw : 0;
            }

            (profile[step], owedKw, temperature) = (-draw, owedKw - draw, temperature + (perKw * draw));
            discomfort += Discomfort(load, temperature, step);
        }

        return PenaltyOf(load) * discomfort;
    }

    private double PenaltyOf(ThermalLoad load) =>
        Terms.Hours * Terms.Weigh(load.PenaltyPerCHour, 1 / Math.Abs(load.Response(Terms.Hours).DegreesPerKw));

    /// <summary>With a slack, the load is switched, and this returns a lower bound on its priced cost.</summary>
    private double LookAhead(
        ThermalLoad load,
        double leak,
        double sign,
        double gain,
        ReadOnlySpan<double> perKwh,
        double? slack
    )
    {
        costToGo.Begin(reach[^1].Least, reach[^1].Most, 0, 0);
        for (int step = draws.Length - 1; step >= 0 && gain > 0; step--)
        {
            (double bottom, double top) = (sign * load.TMinC[step], sign * load.TMaxC[step]);
            costToGo.Curve.PenaliseOutside(Math.Min(bottom, top), Math.Max(bottom, top), PenaltyOf(load));
            CostToGo.Move move = new(
                gain * (draws[step].Most - draws[step].Least),
                Terms.Hours * perKwh[step] / gain,
                0,
                0
            );
            if (slack is { } money)
            {
                costToGo.PrependSwitched(step, move, gain * load.PMinKw, SlackPerStep * money / draws.Length);
            }
            else
            {
                costToGo.Prepend(step, move);
            }

            costToGo.Curve.Substitute(
                1 - leak,
                (sign * leak * load.AmbientC[step]) + (gain * draws[step].Least),
                reach[step].Least,
                reach[step].Most
            );
        }

        return costToGo.Curve.LeftValue;
    }

    private static double Discomfort(ThermalLoad load, double temperature, int step) =>
        double.MaxNative(0, double.MaxNative(load.TMinC[step] - temperature, temperature - load.TMaxC[step]));
}
