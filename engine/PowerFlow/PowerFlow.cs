using System.Collections.Immutable;
using System.Numerics;
using static System.Runtime.InteropServices.ImmutableCollectionsMarshal;

namespace MicrogridEngine;

/// <summary>The true voltages and losses of a radial feeder, by AC power flow with constant powers. The root supplies the losses.</summary>
public sealed class PowerFlow
{
    private const double VoltageTolerancePu = 1e-6;

    private PowerFlow()
    {
    }

    /// <summary>The active power lost in the lines, in each step.</summary>
    public ImmutableArray<double> LossKw { get; private init; }

    /// <summary>The per-unit voltage in each step, by bus.</summary>
    public IReadOnlyDictionary<string, ImmutableArray<double>> VoltagesPu { get; private init; } = null!;

    /// <summary>The voltages that are outside the network's limits, in order of step.</summary>
    public ImmutableArray<Violation> Violations { get; private init; }

    /// <summary>The power flow of the loads alone in step 0, which begins at <paramref name="start"/>, by default the case's start.</summary>
    /// <exception cref="InputException">The case is not valid or has no network, or the feeder cannot carry the loads.</exception>
    public static PowerFlow OfLoads(MicrogridCase site, Timestamp? start = null)
    {
        MicrogridCase window = new CaseTimeline(site, start).Window(0, 1);
        return Solve(window, step => window.Loads.Select(load => (load.Bus, new Complex(load.PKw[step], load.QKvar[step]))));
    }

    /// <summary>The power flow of each step of a schedule, whose horizon begins at <paramref name="start"/>, by default the case's start.</summary>
    /// <exception cref="InputException">The case is not valid or has no network, the schedule is not for it, or the feeder cannot carry a step.</exception>
    public static PowerFlow OfSchedule(MicrogridCase site, Schedule schedule, Timestamp? start = null)
    {
        // The checker refuses a schedule for other devices or steps.
        Engine.Check(site, schedule, start);
        return OfWindow(new CaseTimeline(site, start).Window(0, site.HorizonSteps), schedule);
    }

    /// <summary>The power flow of a schedule that is known to fit a window cut by <see cref="CaseTimeline.Window"/>.</summary>
    /// <exception cref="InputException">The window has no network, or the feeder cannot carry a step.</exception>
    internal static PowerFlow OfWindow(MicrogridCase window, Schedule schedule)
    {
        (Device Device, DeviceSchedule Plan)[] plans = [.. window.Devices.Select(device => (device, schedule.Devices[device.Name]))];
        return Solve(window, step => plans.Select(entry =>
        {
            Complex power = new(entry.Plan.PKw[step], entry.Plan.QKvar.IsDefaultOrEmpty ? 0 : entry.Plan.QKvar[step]);
            return (entry.Device.Bus, entry.Device is Generator or Storage or Renewable ? -power : power);
        }));
    }

    /// <summary>The lowest voltage of any bus in any step.</summary>
    internal (string Bus, int Step, double Pu) Lowest() => Voltages().MinBy(voltage => voltage.Pu);

    internal (string Bus, int Step, double Pu) Highest() => Voltages().MaxBy(voltage => voltage.Pu);

    private static PowerFlow Solve(MicrogridCase window, Func<int, IEnumerable<(string? Bus, Complex Kva)>> drawnIn)
    {
        Network network = window.Network ?? throw new FieldException("network", "is needed for a power flow, but the case has none").InFile(window.SourceFile);
        RootedFeeder feeder = RootedFeeder.Of(network);
        FeederSweep sweep = new(network, feeder);
        double[] losses = new double[window.HorizonSteps];
        double[][] voltages = [.. feeder.Buses.Select(_ => new double[losses.Length])];
        List<Violation> violations = [];
        for (int step = 0; step < losses.Length; step++)
        {
            Complex[] drawn = new Complex[voltages.Length];
            foreach ((string? bus, Complex kva) in drawnIn(step))
            {
                drawn[bus is null ? 0 : feeder.NumberOf[bus]] += kva;
            }

            losses[step] = sweep.Run(drawn) ?? throw new FieldException(
                "network",
                $"the AC power flow does not converge in step {step}: the feeder cannot carry that power at any steady voltage. Check base_kv, and that the lines are in ohms and the powers in kW").InFile(window.SourceFile);
            for (int bus = 0; bus < voltages.Length; bus++)
            {
                double voltage = voltages[bus][step] = sweep.VoltagePu(bus);
                if (bus > 0 && Math.Max(network.VMinPu - voltage, voltage - network.VMaxPu) is > VoltageTolerancePu and var excess)
                {
                    violations.Add(new(step, Limits.Voltage, feeder.Buses[bus].Name, excess, "pu"));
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

    private IEnumerable<(string Bus, int Step, double Pu)> Voltages() => VoltagesPu.SelectMany(bus => bus.Value.Select((pu, step) => (bus.Key, step, pu)));
}
