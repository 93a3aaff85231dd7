using System.Collections.Immutable;
using MicrogridEngine.Model;
using static System.Runtime.InteropServices.ImmutableCollectionsMarshal;

namespace MicrogridEngine.Checking;

/// <summary>Sums the devices' powers by bus, then checks the balances, the lines and the voltages.</summary>
internal sealed class NetworkCheck
{
    /// <summary>What a violation calls the one bus of a case with no network.</summary>
    private const string OnlyBus = "root";

    private const double VoltageTolerancePu = 1e-6;

    private readonly Network? network;
    private readonly RootedFeeder? feeder;
    private readonly CheckContext context;

    // By bus and step: first what is injected at the bus, then at it and beyond it, and at last the flow on its line.
    private readonly double[][] active;
    private readonly double[][] reactive;

    public NetworkCheck(Network? network, CheckContext context)
    {
        this.network = network;
        this.context = context;
        feeder = network is null ? null : RootedFeeder.Of(network);
        active = ZerosByBus();
        reactive = ZerosByBus();
    }

    public void Inject(string? bus, DeviceSchedule plan, int direction)
    {
        int number = feeder is null || bus is null ? 0 : feeder.NumberOf[bus];
        Add(active[number], plan.PKw.AsSpan(), direction);
        Add(reactive[number], plan.QKvar.AsSpan(), direction);
    }

    /// <summary>Checks what has been injected. Any imbalance is taken to appear at the root.</summary>
    public (IReadOnlyDictionary<string, ImmutableArray<double>> VoltagesPu, ImmutableArray<LineFlow> Lines) Run()
    {
        for (int bus = active.Length - 1; bus > 0; bus--)
        {
            Add(active[feeder!.Buses[bus].Parent], active[bus], 1);
            Add(reactive[feeder.Buses[bus].Parent], reactive[bus], 1);
        }

        CarrierCheck.Spill(context, Carriers.Electricity, active[0]);
        string root = network?.Root ?? OnlyBus;
        for (int step = 0; step < context.Steps; step++)
        {
            context.RequireWithin(
                step,
                active[0][step] > 0 ? Limits.Surplus : Limits.Supply,
                root,
                active[0][step],
                0,
                0,
                context.SiteTolerance,
                "kW"
            );
            context.RequireWithin(
                step,
                Limits.ReactiveBalance,
                root,
                reactive[0][step],
                0,
                0,
                context.SiteTolerance,
                "kvar"
            );
        }

        return network is null || feeder is null
            ? (ImmutableDictionary<string, ImmutableArray<double>>.Empty, [])
            : (CheckVoltages(network, feeder), CheckLines(network, feeder));
    }

    private static void Add(Span<double> sums, ReadOnlySpan<double> powers, int direction)
    {
        for (int step = 0; step < sums.Length; step++)
        {
            sums[step] += direction * powers[step];
        }
    }

    private Dictionary<string, ImmutableArray<double>> CheckVoltages(Network network, RootedFeeder feeder)
    {
        double[][] voltages = ZerosByBus();

        // Linearised DistFlow: v[bus]² = v[parent]² + 2 (r P + x Q) / base², where P and Q flow towards the root.
        double risePerKwOhm = 2 / (1000 * network.BaseKv * network.BaseKv);
        Array.Fill(voltages[0], network.RootVoltagePu * network.RootVoltagePu);
        for (int bus = 1; bus < voltages.Length; bus++)
        {
            Line line = network.Lines[feeder.Buses[bus].Line];
            double[] squared = voltages[bus],
                parent = voltages[feeder.Buses[bus].Parent],
                p = active[bus],
                q = reactive[bus];
            for (int step = 0; step < squared.Length; step++)
            {
                squared[step] = parent[step] + (risePerKwOhm * ((line.ROhm * p[step]) + (line.XOhm * q[step])));
            }
        }

        Dictionary<string, ImmutableArray<double>> byName = new(voltages.Length);
        for (int bus = 0; bus < voltages.Length; bus++)
        {
            string name = feeder.Buses[bus].Name;
            double[] voltage = voltages[bus];
            (double least, double most) = context.Rules.VoltageLimitsPu.GetValueOrDefault(
                name,
                (network.VMinPu, network.VMaxPu)
            );
            for (int step = 0; step < voltage.Length; step++)
            {
                // A collapse past zero keeps its sign, so that it breaks even a floor of zero.
                voltage[step] = Math.CopySign(Math.Sqrt(Math.Abs(voltage[step])), voltage[step]);
                if (bus > 0)
                {
                    context.RequireWithin(
                        step,
                        Limits.Voltage,
                        name,
                        voltage[step],
                        least,
                        most,
                        VoltageTolerancePu,
                        "pu"
                    );
                }
            }

            byName[name] = AsImmutableArray(voltage);
        }

        return byName;
    }

    private ImmutableArray<LineFlow> CheckLines(Network network, RootedFeeder feeder)
    {
        LineFlow[] flows = new LineFlow[network.Lines.Length];
        for (int bus = 1; bus < active.Length; bus++)
        {
            Line line = network.Lines[feeder.Buses[bus].Line];
            double[] p = active[bus],
                q = reactive[bus];
            double direction = line.From == feeder.Buses[bus].Name ? 1 : -1,
                limit = line.LimitKw ?? double.PositiveInfinity;
            for (int step = 0; step < p.Length; step++)
            {
                p[step] *= direction;
                q[step] *= direction;
                if (Math.Abs(p[step]) > limit + context.SiteTolerance)
                {
                    context.Report(step, Limits.Line, $"{line.From}-{line.To}", Math.Abs(p[step]) - limit, "kW");
                }
            }

            flows[feeder.Buses[bus].Line] = new(line.From, line.To, AsImmutableArray(p), AsImmutableArray(q));
        }

        return AsImmutableArray(flows);
    }

    private double[][] ZerosByBus()
    {
        double[][] zeros = new double[feeder?.Buses.Count ?? 1][];
        for (int bus = 0; bus < zeros.Length; bus++)
        {
            zeros[bus] = new double[context.Steps];
        }

        return zeros;
    }
}
