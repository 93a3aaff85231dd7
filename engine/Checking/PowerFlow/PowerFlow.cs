using System.Collections.Immutable;
using System.Numerics;
using MicrogridEngine.Checking;
using MicrogridEngine.Common;
using static System.Runtime.InteropServices.ImmutableCollectionsMarshal;

namespace MicrogridEngine;

/// <summary>
/// The true voltages and losses of a radial feeder, by AC power flow with constant powers. The root supplies the
/// losses.
/// </summary>
public sealed partial class PowerFlow
{
    // In per unit for a voltage, and as a share of the largest power for a line.
    private const double Tolerance = 1e-6;

    private PowerFlow() { }

    /// <summary>The active power lost in the lines, in each step.</summary>
    public ImmutableArray<double> LossKw { get; private init; }

    /// <summary>The per-unit voltage in each step, by bus.</summary>
    public IReadOnlyDictionary<string, ImmutableArray<double>> VoltagesPu { get; private init; } = null!;

    /// <summary>The voltages and line flows that are outside the network's limits, in order of step.</summary>
    public ImmutableArray<Violation> Violations { get; private init; }

    /// <summary>
    /// The power flow of a schedule, given the lossless flows that the checker found for it. In a step that the feeder
    /// cannot carry at any steady voltage, every bus but the root has a voltage of 0.
    /// </summary>
    internal static PowerFlow OfFlows(MicrogridCase window, ImmutableArray<LineFlow> flows) =>
        Solve(window, (feeder, step, drawn) =>
        {
            for (int bus = 1; bus < drawn.Length; bus++)
            {
                LineFlow flow = flows[feeder.Buses[bus].Line];
                Complex inward =
                    (flow.To == feeder.Buses[bus].Name ? 1 : -1) * new Complex(flow.PKw[step], flow.QKvar[step]);
                drawn[bus] += inward;
                drawn[feeder.Buses[bus].Parent] -= inward;
            }
        });

    /// <summary>The lowest voltage of any bus in any step.</summary>
    internal (string Bus, int Step, double Pu) Lowest() => Voltages().MinBy(voltage => voltage.Pu);

    internal (string Bus, int Step, double Pu) Highest() => Voltages().MaxBy(voltage => voltage.Pu);

    private static PowerFlow Solve(MicrogridCase window, Action<RootedFeeder, int, Complex[]> addDrawnKva)
    {
        Network network = window.Network
            ?? throw new FieldException("network", "is needed for a power flow, but the case has none").InFile(
                window.SourceFile
            );
        RootedFeeder feeder = RootedFeeder.Of(network);
        FeederSweep sweep = new(network, feeder);
        double[] losses = new double[window.HorizonSteps];
        double[][] voltages = [.. feeder.Buses.Select(_ => new double[losses.Length])];
        var drawn = new Complex[voltages.Length];
        List<Violation> violations = [];
        for (int step = 0; step < losses.Length; step++)
        {
            Array.Clear(drawn);
            addDrawnKva(feeder, step, drawn);
            losses[step] = sweep.Run(drawn) ?? double.NaN;
            bool isSteady = !double.IsNaN(losses[step]);
            voltages[0][step] = network.RootVoltagePu;
            for (int bus = 1; bus < voltages.Length; bus++)
            {
                double voltage = voltages[bus][step] = isSteady ? sweep.VoltagePu(bus) : 0;
                if (
                    Math.Max(network.VMinPu - voltage, voltage - network.VMaxPu) is var excess
                    && (excess > Tolerance || !isSteady)
                )
                {
                    violations.Add(new(step, Limits.Voltage, feeder.Buses[bus].Name, excess, "pu"));
                }

                Line line = network.Lines[feeder.Buses[bus].Line];
                if (
                    isSteady
                    && line.LimitKw is { } limit
                    && sweep.CarriedKw(bus) - limit is > 0 and var overload
                    && overload > Tolerance * Math.Max(limit, drawn.Max(kva => kva.Magnitude))
                )
                {
                    violations.Add(new(step, Limits.Line, $"{line.From}-{line.To}", overload, "kW"));
                }
            }
        }

        return new()
        {
            LossKw = AsImmutableArray(losses),
            VoltagesPu = feeder.NumberOf.ToDictionary(bus => bus.Key, bus => AsImmutableArray(voltages[bus.Value])),
            Violations = [.. violations],
        };
    }

    private IEnumerable<(string Bus, int Step, double Pu)> Voltages() =>
        VoltagesPu.SelectMany(bus => bus.Value.Select((pu, step) => (bus.Key, step, pu)));
}
